//! Times that are noted as the clock passes them, such as the ends of periods. They wake nobody, and
//! keep no run going.

use super::Kernel;
use crate::error::Error;
use crate::misuse::ErrorKind;
use crate::time::Time;

/// Is called with the clock at a mark, before anything happens then. It gives the next, or a reason to
/// end the run.
pub(super) type Marker = fn(&Kernel) -> Result<Time, String>;

impl Kernel {
    pub(crate) fn mark_from(&self, first: Time, marker: Marker) {
        self.next_mark.set(Some((first, marker)));
    }

    pub(super) fn next_mark(&self) -> u64 {
        self.next_mark.get().map_or(u64::MAX, |(time, _)| time.0)
    }

    /// Call this before the clock moves to `time`.
    pub(super) fn pass_marks(&self, time: Time) {
        while let Some((mark, marker)) = self.next_mark.get().filter(|(mark, _)| *mark <= time) {
            self.move_clock(mark);
            let fail =
                |why| self.record_failure(Error::new(ErrorKind::InvalidInput, why).at_time(mark));
            self.next_mark.set(marker(self).map_err(fail).ok().map(|next| (next, marker)));
        }
    }
}
