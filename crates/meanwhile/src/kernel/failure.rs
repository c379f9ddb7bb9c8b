//! What has gone wrong in a run: the error that ends it, and reasons to doubt its figures.

use super::{Kernel, current};
use crate::error::Error;
use crate::misuse::{self, Misuse, Site};
use crate::warning::{Cause, Warning};

/// Past this many, warnings with new subjects are counted with others from their line of the model.
const MOST_WARNINGS: usize = 100;

#[derive(Default)]
pub(super) struct Trouble {
    failure: Option<Error>,
    /// The first about each subject from each line of the model, and how many more there were.
    warnings: Vec<(Site, Warning, u64)>,
}

impl Kernel {
    /// Runs users' code inside this simulation, turning a panic or a misuse into an error.
    pub(crate) fn catch<R>(&self, body: impl FnOnce() -> R) -> Result<R, Error> {
        let result = current::enter(&self.handle(), || misuse::catch(body));
        result.map_err(|payload| self.blame(Error::caught(&*payload)))
    }

    /// [`catch`](Self::catch), where there is nobody to return the error to.
    pub(crate) fn contain(&self, body: &mut dyn FnMut()) {
        if let Err(error) = self.catch(body) {
            self.record_failure(error);
        }
    }

    /// Adds the time and the running agent.
    pub(super) fn blame(&self, error: Error) -> Error {
        error.at_time(self.now()).in_agent(self.running().if_any().map(|agent| self.label(agent)))
    }

    /// Ends the run for good once the running agent next waits. The first failure stands.
    #[cold]
    pub(super) fn record_failure(&self, error: Error) {
        self.trouble.borrow_mut().failure.get_or_insert(error);
        self.attention.set(true);
    }

    pub(crate) fn record_misuse(&self, misuse: Misuse) {
        self.record_failure(self.blame(Error::of(misuse)));
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.trouble.borrow().failure.is_some()
    }

    pub(crate) fn check_failure(&self) -> Result<(), Error> {
        self.trouble.borrow().failure.clone().map_or(Ok(()), Err)
    }

    /// Has every report from now on warn of something at `site`.
    #[cold]
    pub(crate) fn warn(&self, site: Site, warning: Warning) {
        let warnings = &mut self.trouble.borrow_mut().warnings;
        let is_full = warnings.len() >= MOST_WARNINGS;
        let is_same =
            |it: &Warning| it.cause == warning.cause && (is_full || it.subject == warning.subject);
        match warnings.iter_mut().rfind(|(known, first, _)| *known == site && is_same(first)) {
            Some((_, first, more)) => {
                first.affected = first.affected.zip(warning.affected).map(|(a, b)| a + b);
                *more += 1;
            }
            None => warnings.push((site, warning, 0)),
        }
    }

    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let with_site = |(site, first, more): &(Site, Warning, u64)| {
            let text = match more {
                0 => format!("{first} ({site})"),
                _ => format!("{first} ({site}, {} times)", more + 1),
            };
            Warning { text, ..first.clone() }
        };
        let rounding =
            self.clock.warnings().into_iter().map(|it| Warning::new(Cause::Rounding, it));
        self.trouble.borrow().warnings.iter().map(with_site).chain(rounding).collect()
    }
}
