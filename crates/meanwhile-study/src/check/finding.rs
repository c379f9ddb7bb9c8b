//! What the parts of the check share.

use crate::base::Result;

/// What one part of the check found, as paragraphs for a terminal.
#[doc(hidden)]
#[derive(Debug)]
pub struct Finding {
    pub text: String,
    pub is_fault: bool,
}

/// Called often, with the share that is done if that is known, and what is being done. An error
/// ends the check.
pub type Watch<'a> = dyn FnMut(Option<f64>, &str) -> Result<()> + 'a;

/// Whether two figures are further apart than a change in the order of a sum would put them.
pub(super) fn differ(a: Option<f64>, b: Option<f64>) -> bool {
    match a.zip(b) {
        Some((a, b)) => (a - b).abs() > 1e-9 * a.abs().max(b.abs()) + 1e-12,
        None => a.is_some() != b.is_some(),
    }
}
