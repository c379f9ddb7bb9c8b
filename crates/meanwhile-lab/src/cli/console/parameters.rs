//! Live parameters: the numbers and truth values that a model keeps in a `Watched`.

use super::names::{Named, numbered};
use meanwhile::{Sim, Watched};

pub(super) trait Parameter {
    fn text(&self) -> String;

    /// A truth value is 0 or 1.
    fn number(&self) -> f64;

    /// The error says what kind of value is wanted.
    fn assign(&self, text: &str) -> Result<(), String>;
}

impl Parameter for Watched<bool> {
    fn text(&self) -> String {
        self.get().to_string()
    }

    fn number(&self) -> f64 {
        self.get().into()
    }

    fn assign(&self, text: &str) -> Result<(), String> {
        self.set(meanwhile_study::internal::truth(text).ok_or("true or false")?);
        Ok(())
    }
}

macro_rules! parameters {
    ($($type:ty: $wanted:expr),*) => {
        $(impl Parameter for Watched<$type> {
            fn text(&self) -> String {
                self.get().to_string()
            }

            fn number(&self) -> f64 {
                self.get() as f64
            }

            fn assign(&self, text: &str) -> Result<(), String> {
                let value = text.parse::<$type>().ok().filter(|value| !(*value as f64).is_nan());
                self.set(value.ok_or_else(|| $wanted.to_string())?);
                Ok(())
            }
        })*

        /// In order of name.
        pub(super) fn all(sim: &Sim) -> Named<Box<dyn Parameter>> {
            let mut all = of_type::<bool>(sim);
            $(all.extend(of_type::<$type>(sim));)*
            all.sort_by(|a, b| a.0.cmp(&b.0));
            numbered(all)
        }
    };
    ($($integer:ty),*) => {
        parameters!(
            f32: "a number",
            f64: "a number"
            $(, $integer: format!("a whole number from {} to {}", <$integer>::MIN, <$integer>::MAX))*
        );
    };
}

parameters!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);

fn of_type<T: 'static>(sim: &Sim) -> Named<Box<dyn Parameter>>
where
    Watched<T>: Parameter,
{
    let named =
        |value: Watched<T>| (value.name().to_owned(), Box::new(value) as Box<dyn Parameter>);
    sim.watched().into_iter().map(named).collect()
}
