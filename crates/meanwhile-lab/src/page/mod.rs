//! Self-contained pages for people who read no Rust. All text goes through `maud` or `plotters`,
//! which escape it, or through [`frame::data_block`].

mod bottleneck;
mod chart;
mod clock;
mod decision;
mod estimates;
mod findings;
mod fit;
mod frame;
mod lanes;
#[cfg(feature = "map")]
mod map;
mod parts;
mod periods;
mod pictures;
mod ranges;
mod ranking;
mod run;
mod statistics;
mod stuck;
mod study;
mod sweep;
mod text;
mod time_use;
mod validity;

pub(crate) use decision::decision_page;
pub(crate) use fit::{Fitted, fit_page, groups_page};
pub(crate) use ranking::ranking_page;
pub(crate) use run::run_page;
pub(crate) use study::study_page;
pub(crate) use validity::validity_page;
