//! Parameters by name: in a simulation, as flags, and in studies that are library calls.

mod flags;
mod grammar;
mod library;
mod simulation;
