//! A model with all that a map can show, for the tests of maps.

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap};

/// Two wards, where patients keep a bed while they wait for a nurse.
#[derive(clap::Args)]
struct Wards {
    /// What it calls its patients, its second ward, its nurses and its store
    #[arg(long)]
    name: Option<String>,
    /// How many beds and nurses there are for each, and how many more patients come
    #[arg(long, default_value_t = 1)]
    scale: usize,
}

async fn patient(beds: Resource, nurses: Resource, samples: Store<()>) {
    let Ok(Ok(_bed)) = timeout(12, beds.acquire().or_balk()).await else { return };
    nurses.acquire().work(stream("care").exponential(4)).await;
    samples.put(()).await;
    pause(stream("rest").exponential(6)).await;
}

fn build(&Wards { ref name, scale }: &Wards) {
    let named = |usual: &str| name.as_ref().map_or(usual.to_owned(), |it| format!("{it} {usual}"));
    let nurses = Resource::builder(named("nurses"), 0).shifts([(40, 4 * scale), (20, 2 * scale)]);
    let (nurses, samples) = (nurses.build(), Store::new(named("samples")));
    for ward in ["east".to_owned(), named("west")] {
        scope(ward, || {
            let beds = Resource::builder("beds", 6 * scale).queue_limit(4 * scale).build();
            let (nurses, samples, kind) = (nurses.clone(), samples.clone(), named("patient"));
            spawn("door", async move {
                loop {
                    pause(stream("arrivals").exponential(2.2 / scale as f64)).await;
                    spawn(&kind, patient(beds.clone(), nurses.clone(), samples.clone()));
                }
            });
        });
    }
    spawn("porter", async move {
        loop {
            samples.get_many(5 * scale).await;
            pause(3).await;
        }
    });
    spawn("rota", async move {
        loop {
            pause(15).await;
            let outages = (nurses.take_break().await, nurses.break_down());
            pause(10).await;
            drop(outages);
        }
    });
}

fn main() -> std::process::ExitCode {
    let model = Model::new("wards", build).unit(TimeUnit::Minute).until(300);
    model.label("porter", "<i>Porter</i>").icon("patient", "<u>").main()
}
