//! Every Rust snippet in the manual is compiled and run as a doctest of one of these modules.

#[doc = include_str!("../../docs/data.md")]
mod data {}

#[doc = include_str!("../../docs/experiments.md")]
mod experiments {}

#[doc = include_str!("../../docs/command-line.md")]
mod command_line {}

#[doc = include_str!("../../docs/console.md")]
mod console {}
