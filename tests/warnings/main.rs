//! Who is inside, and the warnings that a run's figures are too low.

mod cases;
mod models;
mod table;
