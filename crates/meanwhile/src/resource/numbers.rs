//! Which of a resource's units is which. It is kept only from the first time that anyone needs to know.

use crate::time::Time;
use slab::Slab;
use smallvec::SmallVec;
use std::cell::Cell;
use std::collections::BTreeSet;

/// What a holder is granted: the key of its [`Holding`], if the units have numbers.
pub(super) type Grant = Cell<u32>;

pub(super) struct Numbers {
    /// With a handover, one for each entry of the roster. The last has no limit and is always on duty.
    crews: Vec<Crew>,
    pub(super) holdings: Slab<Holding>,
}

/// Units whose numbers run on from `first`.
struct Crew {
    first: usize,
    size: usize,
    /// How many have ever been taken, and which of those are free again.
    issued: usize,
    freed: BTreeSet<usize>,
}

pub(super) struct Holding {
    pub(super) units: SmallVec<[usize; 1]>,
    /// When it was granted, until its holder asks which units it has. At that instant they can be swapped.
    pub(super) unasked_since: Option<Time>,
}

impl Crew {
    fn free(&self) -> impl Iterator<Item = usize> {
        self.freed.iter().copied().chain(self.first + self.issued..self.first + self.size)
    }
}

impl Numbers {
    /// `sizes` are those of the crews.
    pub(super) fn new(sizes: &[usize]) -> Self {
        let crews = sizes.iter().chain([&usize::MAX]).scan(0, |next: &mut usize, size| {
            let first = std::mem::replace(next, next.saturating_add(*size));
            Some(Crew { first, size: *next - first, issued: 0, freed: BTreeSet::new() })
        });
        Self { crews: crews.collect(), holdings: Slab::new() }
    }

    pub(super) fn has_crews(&self) -> bool {
        self.crews.len() > 1
    }

    pub(super) fn crew_of(&self, unit: usize) -> usize {
        self.crews.partition_point(|crew| crew.first <= unit) - 1
    }

    pub(super) fn is_on_duty(&self, crew: usize, on_duty: &[usize]) -> bool {
        crew + 1 == self.crews.len() || on_duty.contains(&crew)
    }

    /// The free units of the crews that are `on_duty`, lowest first. There is no end to them.
    pub(super) fn free<'a>(&'a self, on_duty: &'a [usize]) -> impl Iterator<Item = usize> {
        on_duty.iter().map(|crew| &self.crews[*crew]).chain(self.crews.last()).flat_map(Crew::free)
    }

    /// How many units have been taken from crews that are not `on_duty`.
    pub(super) fn off_duty(&self, on_duty: &[usize]) -> usize {
        let crews = self.crews.iter().enumerate().filter(|(it, _)| !self.is_on_duty(*it, on_duty));
        crews.map(|(_, crew)| crew.issued - crew.freed.len()).sum()
    }

    pub(super) fn take(&mut self, unit: usize) {
        let crew = self.crew_of(unit);
        let crew = &mut self.crews[crew];
        if !crew.freed.remove(&unit) {
            crew.freed.extend(crew.first + crew.issued..unit);
            crew.issued = unit + 1 - crew.first;
        }
    }

    pub(super) fn take_lowest(&mut self, on_duty: &[usize]) -> usize {
        let unit = self.free(on_duty).next().unwrap_or_default();
        self.take(unit);
        unit
    }

    pub(super) fn give_back(&mut self, unit: usize) {
        let crew = self.crew_of(unit);
        self.crews[crew].freed.insert(unit);
    }

    pub(super) fn lend(&mut self, count: usize, on_duty: &[usize], now: Time) -> u32 {
        let units = (0..count).map(|_| self.take_lowest(on_duty)).collect();
        self.holdings.insert(Holding { units, unasked_since: Some(now) }) as u32
    }

    pub(super) fn take_back(&mut self, grant: &Grant) {
        self.holdings
            .remove(grant.get() as usize)
            .units
            .into_iter()
            .for_each(|it| self.give_back(it));
    }

    /// The crew of each of a holder's units.
    pub(super) fn crews_of(&self, grant: &Grant) -> impl Iterator<Item = usize> {
        self.holdings[grant.get() as usize].units.iter().map(|unit| self.crew_of(*unit))
    }
}
