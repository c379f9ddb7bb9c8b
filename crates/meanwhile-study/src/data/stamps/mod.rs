//! A column of times, placed on the model's clock.

pub(super) mod day_columns;
pub(super) mod days;
pub(super) mod order;
pub(super) mod placing;
