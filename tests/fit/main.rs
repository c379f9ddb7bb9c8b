//! Distributions and rates fitted to data, and distributions as parameters.

mod arrivals;
mod commands;
mod durations;
