//! What `scaled(..)` and `resampled(..)` ask for, of a distribution and of a table of rates alike.

use super::calls::Call;
use crate::base::counted;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
use serde::{Deserialize, Serialize};
use std::fmt;

const DEEPEST: usize = 30;

/// How much data an input rests on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DataSize {
    Values(usize),
    Days(usize),
}

impl fmt::Display for DataSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Values(count) => counted(count, "value"),
            Self::Days(count) => counted(count, "day"),
        })
    }
}

#[derive(Clone, Copy)]
pub(super) enum Alteration {
    Scaled(f64),
    /// By its number.
    Resampled(u64),
}

impl Alteration {
    /// If `text` is one: the text of what it alters, and how.
    pub(super) fn read(text: &str) -> Result<Option<(String, Self)>, String> {
        let call = Call::parse(text).filter(|it| ["scaled", "resampled"].contains(&&*it.name));
        let Some(Call { name, args }) = call else { return Ok(None) };
        let (inner, amount) = match &args[..] {
            _ if text.matches('(').count() > DEEPEST => {
                return Err(format!("{name} is nested too deeply"));
            }
            [(key, inner), (_, amount)] if key.is_empty() => (inner.clone(), &**amount),
            _ => (String::new(), ""),
        };
        let alteration = match &*name {
            "scaled" => {
                (amount.parse().ok().filter(|it| (1e-9..1e9).contains(it)).map(Self::Scaled))
                    .ok_or("write it like scaled(INPUT, 1.1), with a factor above zero")
            }
            _ => (amount.parse().ok().map(Self::Resampled))
                .ok_or("write it like resampled(INPUT, 7), with a whole number"),
        };
        Ok(Some((inner, alteration?)))
    }
}

/// A hash that is the same on every system.
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    SplitMix64::seed_from_u64(hash ^ word).next_u64()
}
