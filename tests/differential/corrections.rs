//! Every way in which today's core may differ from the release. Nothing else in this test makes an
//! allowance.
//!
//! For a correction, add an entry to the narrowest list that will do, with a comment that says what
//! the release did and what happens now. Empty the lists when there is a new release.

use crate::log::{Entry, Figure, Log};
use crate::model::Model;

pub const REWORDINGS: &[Rewording] = &[];
pub const REVISIONS: &[Revision] = &[];
pub const RECOUNTS: &[Recount] = &[];
pub const PARTINGS: &[Parting] = &[];

/// A correction to a report's warnings.
pub struct Rewording {
    pub name: &'static str,
    /// What to compare in place of a warning of either core, or `None` to leave the warning out.
    pub compared: fn(&str) -> Option<String>,
}

/// A correction to a report's figures, while the same events happen.
pub struct Revision {
    pub name: &'static str,
    /// Whether this figure of the release may now have this value, given the release's whole log.
    /// The value is also `None` if the figure has gone.
    pub applies: fn(&Model, &Log, &Figure, Option<f64>) -> bool,
}

/// A correction to how a resource, a store or a container tells of what happened, while the same
/// things happen.
pub struct Recount {
    pub name: &'static str,
    /// The things that met it in the release, given all the entries of one instant.
    pub things: fn(&[Entry]) -> Vec<&str>,
    /// The kinds of event that may differ for such a thing, at that instant.
    pub events: &'static [&'static str],
    /// The monitors of such a thing that may differ from then on, such as `wait`.
    pub monitors: &'static [&'static str],
}

/// A correction that changes what happens next. Nothing is compared after the runs part.
pub struct Parting {
    pub name: &'static str,
    /// Whether the runs met it, given the release's and today's entries of the instant at which they
    /// part. Either list may be empty.
    pub applies: fn(&Model, &[Entry], &[Entry]) -> bool,
}

/// Whether `today` is a figure of the release, but for rounding.
pub fn figure_agrees(released: &Figure, today: Option<f64>) -> bool {
    let (Some(old), Some(new)) = (released.value, today) else { return released.value == today };
    // Sums may be taken in another order. Counts are far too small for this to hide anything.
    let rounding = 1e-9 * old.abs().max(1.0);
    match released.name.ends_with(".std_dev") {
        // A root magnifies the rounding of a variance that is nearly zero.
        true => (new * new - old * old).abs() <= rounding * old.max(1.0),
        false => (new - old).abs() <= rounding,
    }
}
