//! Self-contained pages for people who read no Rust. All text goes through `maud` or `plotters`,
//! which escape it, or through [`frame::data_block`].

mod chart;
mod clock;
mod estimates;
mod fit;
mod frame;
mod lanes;
mod periods;
mod pictures;
mod run;
mod statistics;
mod stuck;
mod study;
mod text;

pub(crate) use fit::{fit_page, rates_page};
pub(crate) use run::run_page;
pub(crate) use study::study_page;
