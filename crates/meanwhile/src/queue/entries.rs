//! A slab whose every operation inlines, so that an entry is built in its place. The `slab` crate's
//! insertion is a call that copies each one in, which showed in the profile of a busy resource.

use std::ops::{Index, IndexMut};

pub(super) struct Entries<T> {
    places: Vec<Option<T>>,
    vacant: Vec<u32>,
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self { places: Vec::new(), vacant: Vec::new() }
    }
}

impl<T> Entries<T> {
    #[inline(always)]
    pub(super) fn insert(&mut self, make: impl FnOnce() -> T) -> (u32, &mut T) {
        let id = self.vacant.pop().unwrap_or_else(|| self.grow());
        let place = &mut self.places[id as usize];
        // What this replaces is `None`, which is not worth testing for.
        std::mem::forget(place.replace(make()));
        (id, place.as_mut().expect(GONE))
    }

    #[cold]
    fn grow(&mut self) -> u32 {
        self.places.push(None);
        u32::try_from(self.places.len()).expect("fewer than 4 billion requests at once") - 1
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, id: u32) -> T {
        self.vacant.push(id);
        self.places[id as usize].take().expect(GONE)
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.vacant.len() == self.places.len()
    }

    pub(super) fn get(&self, id: u32) -> Option<&T> {
        self.places.get(id as usize)?.as_ref()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..).zip(&self.places).filter_map(|(id, place)| Some((id, place.as_ref()?)))
    }
}

const GONE: &str = "a claim's entry lasts as long as the claim";

impl<T> Index<usize> for Entries<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: usize) -> &T {
        self.places[id].as_ref().expect(GONE)
    }
}

impl<T> IndexMut<usize> for Entries<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: usize) -> &mut T {
        self.places[id].as_mut().expect(GONE)
    }
}
