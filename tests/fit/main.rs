//! Distributions and rates fitted to data, and distributions as parameters.

mod advice;
mod arrivals;
mod commands;
mod durations;
mod watching;
