//! From data to a model's inputs.

mod candidate;
mod counts;
mod doubts;
mod durations;
mod goodness;
mod log;
mod rates;
mod watching;

pub use candidate::Candidate;
pub use durations::Fit;
pub use rates::RateFit;

/// To this many significant figures, with no more digits than it needs.
pub fn number_text(value: f64, figures: usize) -> String {
    let rounded = format!("{value:.*e}", figures.clamp(1, 17) - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-5..1e16).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
