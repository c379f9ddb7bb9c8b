//! Every Rust snippet in the manual is compiled and run as a doctest of one of these modules.

#[doc = include_str!("../../docs/answers.md")]
mod answers {}

#[doc = include_str!("../../docs/data.md")]
mod data {}

#[doc = include_str!("../../docs/day.md")]
mod day {}

#[doc = include_str!("../../docs/experiments.md")]
mod experiments {}

#[doc = include_str!("../../docs/fitting.md")]
mod fitting {}

#[doc = include_str!("../../docs/command-line.md")]
mod command_line {}

#[doc = include_str!("../../docs/console.md")]
mod console {}
#[doc = include_str!("../../docs/embedding.md")]
mod embedding {}

#[doc = include_str!("../../docs/parameters.md")]
mod parameters {}

#[doc = include_str!("../../docs/studies.md")]
mod studies {}

#[doc = include_str!("../../docs/reports.md")]
mod reports {}

#[doc = include_str!("../../docs/resources.md")]
mod resources {}

#[doc = include_str!("../../docs/statistics.md")]
mod statistics {}

#[doc = include_str!("../../docs/time-and-order.md")]
mod time_and_order {}

#[doc = include_str!("../../docs/tutorial.md")]
mod tutorial {}

#[doc = include_str!("../../docs/warnings.md")]
mod warnings {}

#[doc = include_str!("../../README.md")]
mod readme {}
