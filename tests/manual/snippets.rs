//! Runs the program of the manual that `SNIPPET` names, such as `docs/tutorial.md#0` for that page's first.

#![allow(dead_code, reason = "some blocks only define a function")]
#![allow(clippy::unit_arg, reason = "a block's `main` may return nothing")]

use std::process::ExitCode;

type Program = fn() -> ExitCode;

include!(concat!(env!("OUT_DIR"), "/list.rs"));

fn main() -> ExitCode {
    let wanted = std::env::var("SNIPPET").expect("SNIPPET names a program");
    PROGRAMS.iter().find(|(name, _)| *name == wanted).expect("the manual has that program").1()
}
