//! A double-ended queue whose every operation inlines. `VecDeque::push_back` is a call that copies
//! what was just stored, and that stall alone was 6% of a run through a store.

pub(crate) struct Ring<T> {
    /// A power of two of them, or none. Those outside the queue are `T::default()`.
    places: Box<[T]>,
    /// Positions run on without wrapping, and are masked when used.
    head: usize,
    tail: usize,
}

impl<T> Default for Ring<T> {
    fn default() -> Self {
        Self { places: Box::default(), head: 0, tail: 0 }
    }
}

impl<T: Default> Ring<T> {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.tail.wrapping_sub(self.head)
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.head == self.tail
    }

    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.len() == self.places.len()
    }

    #[inline(always)]
    fn index(&self, position: usize) -> usize {
        position & self.places.len().wrapping_sub(1)
    }

    #[inline(always)]
    pub(crate) fn get(&self, offset: usize) -> Option<&T> {
        (offset < self.len()).then(|| &self.places[self.index(self.head.wrapping_add(offset))])
    }

    pub(crate) fn get_mut(&mut self, offset: usize) -> Option<&mut T> {
        let index = self.index(self.head.wrapping_add(offset));
        (offset < self.len()).then(|| &mut self.places[index])
    }

    #[inline(always)]
    pub(crate) fn front(&self) -> Option<&T> {
        self.get(0)
    }

    #[inline(always)]
    pub(crate) fn back(&self) -> Option<&T> {
        (!self.is_empty()).then(|| &self.places[self.index(self.tail.wrapping_sub(1))])
    }

    #[inline(always)]
    pub(crate) fn push_back(&mut self, value: T) {
        if self.is_full() {
            self.grow();
        }
        self.places[self.index(self.tail)] = value;
        self.tail = self.tail.wrapping_add(1);
    }

    pub(crate) fn push_front(&mut self, value: T) {
        if self.is_full() {
            self.grow();
        }
        self.head = self.head.wrapping_sub(1);
        self.places[self.index(self.head)] = value;
    }

    #[inline(always)]
    pub(crate) fn pop_front(&mut self) -> Option<T> {
        if self.is_empty() {
            return None;
        }
        let index = self.index(self.head);
        self.head = self.head.wrapping_add(1);
        Some(std::mem::take(&mut self.places[index]))
    }

    pub(crate) fn pop_back(&mut self) -> Option<T> {
        self.back()?;
        self.tail = self.tail.wrapping_sub(1);
        Some(std::mem::take(&mut self.places[self.index(self.tail)]))
    }

    /// From the `offset`-th on.
    pub(crate) fn iter_from(&self, offset: usize) -> impl Iterator<Item = &T> {
        (offset..).map_while(|offset| self.get(offset))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.iter_from(0)
    }

    /// How many come before the first that is not `is_before`, in a queue that is in that order.
    pub(crate) fn partition_point(&self, is_before: impl Fn(&T) -> bool) -> usize {
        let (wrapped, leading) = self.places.split_at(self.index(self.head));
        let leading = &leading[..self.len().min(leading.len())];
        match leading.last() {
            Some(last) if !is_before(last) => leading.partition_point(is_before),
            _ => leading.len() + wrapped[..self.len() - leading.len()].partition_point(is_before),
        }
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&T) -> bool) {
        for _ in 0..self.len() {
            self.pop_front().filter(&keep).into_iter().for_each(|value| self.push_back(value));
        }
    }

    /// Doubles the room.
    #[cold]
    pub(crate) fn grow(&mut self) {
        let (len, first) = (self.len(), self.index(self.head));
        let mut places = Vec::from(std::mem::take(&mut self.places));
        let first = first.min(places.len());
        places.rotate_left(first);
        let room = (places.len() * 2).max(4);
        places.reserve_exact(room - places.len());
        places.resize_with(room, T::default);
        *self = Self { places: places.into(), head: 0, tail: len };
    }
}
