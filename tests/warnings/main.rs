//! Who is inside, and the warnings that a run's figures are too low.

mod models;
mod table;
