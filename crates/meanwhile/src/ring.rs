//! A double-ended queue whose usual operations inline. `VecDeque::push_back` is a call that copies
//! what was just stored, which showed in the profile of a store.

pub(crate) struct Ring<T> {
    /// A power of two of them, or none. Those outside the queue are `None`.
    places: Box<[Option<T>]>,
    /// Positions run on without wrapping, and are masked when used.
    head: usize,
    tail: usize,
}

impl<T> Default for Ring<T> {
    fn default() -> Self {
        Self { places: Box::default(), head: 0, tail: 0 }
    }
}

impl<T> Ring<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.tail.wrapping_sub(self.head)
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.head == self.tail
    }

    #[inline]
    fn index(&self, position: usize) -> usize {
        position & self.places.len().wrapping_sub(1)
    }

    #[inline]
    pub(crate) fn front(&self) -> Option<&T> {
        self.places.get(self.index(self.head))?.as_ref()
    }

    #[inline]
    pub(crate) fn get(&self, offset: usize) -> Option<&T> {
        self.places
            .get(self.index(self.head.wrapping_add(offset)))
            .filter(|_| offset < self.len())?
            .as_ref()
    }

    #[inline(always)]
    pub(crate) fn push_back(&mut self, value: T) {
        *self.open_back() = Some(value);
    }

    /// A new last place, which the caller must fill.
    #[inline(always)]
    pub(crate) fn open_back(&mut self) -> &mut Option<T> {
        if self.len() == self.places.len() {
            self.resize(self.len() * 2);
        }
        let index = self.index(self.tail);
        self.tail = self.tail.wrapping_add(1);
        &mut self.places[index]
    }

    /// [`Self::push_back`], with another way to make room.
    #[inline(always)]
    pub(crate) fn push_back_or(&mut self, value: T, make_room: impl Fn(&mut Self)) {
        loop {
            if let Some(place @ None) = self.places.get_mut(self.index(self.tail)) {
                *place = Some(value);
                self.tail = self.tail.wrapping_add(1);
                return;
            }
            make_room(self);
        }
    }

    #[inline(always)]
    pub(crate) fn pop_front(&mut self) -> Option<T> {
        let value = self.places.get_mut(self.index(self.head))?.take()?;
        self.head = self.head.wrapping_add(1);
        Some(value)
    }

    /// A new place at `offset`, which the caller must fill. Whichever end is nearer moves.
    pub(crate) fn open(&mut self, offset: usize) -> &mut Option<T> {
        if offset * 2 >= self.len() {
            self.open_back();
            self.carry(self.len() - 1, offset);
        } else {
            if self.len() == self.places.len() {
                self.resize(self.len() * 2);
            }
            self.head = self.head.wrapping_sub(1);
            self.carry(0, offset);
        }
        &mut self.places[self.index(self.head.wrapping_add(offset))]
    }

    pub(crate) fn remove(&mut self, offset: usize) -> Option<T> {
        if offset * 2 < self.len() {
            self.carry(offset, 0);
            return self.pop_front();
        }
        self.carry(offset, self.len() - 1);
        self.tail = self.tail.wrapping_sub(1);
        self.places[self.index(self.tail)].take()
    }

    /// Moves one value to another offset, and those between by one place.
    fn carry(&mut self, from: usize, to: usize) {
        let step = if to < from { usize::MAX } else { 1 };
        let mut index = self.index(self.head.wrapping_add(from));
        for _ in 0..from.abs_diff(to) {
            let next = self.index(index.wrapping_add(step));
            self.places.swap(index, next);
            index = next;
        }
    }

    /// From the `offset`-th on.
    pub(crate) fn iter_from(&self, offset: usize) -> impl Iterator<Item = &T> {
        (offset..).map_while(|offset| self.get(offset))
    }

    /// How many come before the first that is not `is_before`, in a queue that is in that order.
    pub(crate) fn partition_point(&self, is_before: impl Fn(&T) -> bool) -> usize {
        let is_before = |place: &Option<T>| place.as_ref().is_some_and(&is_before);
        let (wrapped, leading) = self.places.split_at(self.index(self.head));
        let leading = &leading[..self.len().min(leading.len())];
        match leading.last() {
            Some(last) if !is_before(last) => leading.partition_point(is_before),
            _ => leading.len() + wrapped[..self.len() - leading.len()].partition_point(is_before),
        }
    }

    /// Gives back room that is mostly unused.
    pub(crate) fn shrink(&mut self) {
        if self.len() * 4 < self.places.len() {
            self.resize(self.len() * 2);
        }
    }

    /// Has room for `room`, which is no less than its length, or a little more.
    #[cold]
    pub(crate) fn resize(&mut self, room: usize) {
        let (len, room) = (self.len(), room.max(2).next_power_of_two());
        let first = self.index(self.head).min(self.places.len());
        if room == self.places.len() {
            return;
        }
        let mut places = Vec::from(std::mem::take(&mut self.places));
        places.rotate_left(first);
        places.reserve_exact(room.saturating_sub(places.len()));
        places.resize_with(room, || None);
        *self = Self { places: places.into(), head: 0, tail: len };
    }
}
