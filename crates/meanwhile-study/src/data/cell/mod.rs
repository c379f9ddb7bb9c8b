//! What one cell or one typed value says: a number, a time or a length of time.

pub(super) mod length;
pub(super) mod moment;
pub(super) mod notation;
pub(super) mod number;
pub(super) mod typed_time;
