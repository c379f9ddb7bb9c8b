//! Process-oriented discrete-event simulation on async Rust.
