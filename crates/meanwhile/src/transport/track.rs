//! Where the items on a belt are. Lengths are in the ticks that the belt takes to move them.
//!
//! The belt is cut at its stations into sections. A section keeps the position of its first item, and the slack
//! in front of each item that is not touching the one before. So moving all its items, or closing them up behind
//! one that stands, costs the same however many there are.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::task::Waker;

#[derive(Default)]
pub(super) struct Item {
    /// The station at which it is to stand.
    pub(super) goal: Cell<usize>,
    pub(super) has_arrived: Cell<bool>,
    /// To be woken then.
    pub(super) waker: Cell<Option<Waker>>,
    section: Cell<usize>,
    /// It rises from the front of the section to its back.
    serial: Cell<i64>,
}

/// The items whose fronts are before a station or at it, and not before the one upstream.
#[derive(Clone, Default)]
struct Section {
    /// The station's position.
    end: u64,
    items: VecDeque<Rc<Item>>,
    /// The position of the first item.
    front: u64,
    /// By the items' serial numbers, in order.
    slacks: VecDeque<(i64, u64)>,
    total_slack: u64,
}

#[derive(Clone)]
pub(super) struct Track {
    sections: Vec<Section>,
    item_length: u64,
    accumulates: bool,
    pub(super) is_broken: bool,
    /// The tick at which the positions hold.
    clock: u64,
}

impl Section {
    /// Where its last item would be, closed up behind a first at `front`.
    fn packed_back(&self, front: u64, item_length: u64) -> u64 {
        front - (self.items.len() as u64 - 1) * item_length
    }

    fn back(&self, item_length: u64) -> u64 {
        self.packed_back(self.front, item_length) - self.total_slack
    }

    /// Its first item can go no further than `limit`. What it loses, those behind it gain.
    fn advance(&mut self, ticks: u64, limit: u64) {
        let moved = ticks.min(limit.min(self.end) - self.front);
        let mut lost = (ticks - moved).min(self.total_slack);
        (self.front, self.total_slack) = (self.front + moved, self.total_slack - lost);
        while let Some((_, slack)) = self.slacks.pop_front_if(|(_, slack)| *slack <= lost) {
            lost -= slack;
        }
        self.slacks.front_mut().into_iter().for_each(|(_, slack)| *slack -= lost);
    }

    fn add_slack(&mut self, serial: i64, ticks: u64) {
        self.total_slack += ticks;
        match self.slacks.binary_search_by_key(&serial, |it| it.0) {
            Ok(place) => self.slacks[place].1 += ticks,
            Err(place) if ticks > 0 => self.slacks.insert(place, (serial, ticks)),
            Err(_) => {}
        }
    }

    fn take_slack(&mut self, serial: i64) -> u64 {
        let place = search(&self.slacks, serial, |it| it.0);
        let slack = place.and_then(|place| self.slacks.remove(place)).map_or(0, |it| it.1);
        self.total_slack -= slack;
        slack
    }

    fn push_front(&mut self, item: Rc<Item>, item_length: u64) {
        if let Some(next) = self.items.front().map(|next| next.serial.get()) {
            item.serial.set(next - 1);
            self.add_slack(next, self.end - self.front - item_length);
        }
        self.front = self.end;
        self.items.push_front(item);
    }

    fn push_back(&mut self, item: Rc<Item>, position: u64, item_length: u64) {
        match self.items.back().map(|last| last.serial.get() + 1) {
            Some(serial) => {
                let slack = self.back(item_length) - position - item_length;
                self.slacks.extend((slack > 0).then_some((serial, slack)));
                self.total_slack += slack;
                item.serial.set(serial);
            }
            None => self.front = position,
        }
        self.items.push_back(item);
    }

    fn remove(&mut self, serial: i64, item_length: u64) -> Option<Rc<Item>> {
        let place = search(&self.items, serial, |it| it.serial.get())?;
        let (item, room) = (self.items.remove(place), self.take_slack(serial) + item_length);
        match self.items.get(place).map(|next| next.serial.get()) {
            Some(next) if place == 0 => self.front -= room + self.take_slack(next),
            Some(next) => self.add_slack(next, room),
            None => {}
        }
        item
    }
}

/// Nearly always, what is wanted is at the front.
fn search<T>(list: &VecDeque<T>, serial: i64, key: impl Fn(&T) -> i64) -> Option<usize> {
    match key(list.front()?) {
        first if first >= serial => (first == serial).then_some(0),
        _ => list.binary_search_by_key(&serial, key).ok(),
    }
}

impl Track {
    /// The `stations` are in order.
    pub(super) fn new(
        stations: impl Iterator<Item = u64>,
        item_length: u64,
        accumulates: bool,
    ) -> Self {
        let sections = stations.map(|end| Section { end, ..Section::default() }).collect();
        Self { sections, item_length, accumulates, is_broken: false, clock: 0 }
    }

    fn in_use(&self) -> impl DoubleEndedIterator<Item = (usize, &Section)> {
        self.sections.iter().enumerate().filter(|(_, section)| !section.items.is_empty())
    }

    pub(super) fn count(&self) -> usize {
        self.sections.iter().map(|section| section.items.len()).sum()
    }

    pub(super) fn is_stopped(&self) -> bool {
        let is_kept = |(_, section): (usize, &Section)| section.items[0].has_arrived.get();
        self.is_broken || (!self.accumulates && self.in_use().any(is_kept))
    }

    /// Moves the items on to `now`, which is no later than the [next event](Self::next_event).
    fn advance(&mut self, now: u64) {
        let ticks = now - std::mem::replace(&mut self.clock, now);
        if ticks > 0 && !self.is_stopped() {
            let mut limit = u64::MAX;
            for section in self.sections.iter_mut().rev().filter(|it| !it.items.is_empty()) {
                section.advance(ticks, limit);
                limit = section.back(self.item_length).saturating_sub(self.item_length);
            }
        }
    }

    /// The same, and then each item that is at a station stops there or passes it.
    pub(super) fn catch_up(&mut self, now: u64) {
        self.advance(now);
        for station in 0..self.sections.len() {
            let section = &mut self.sections[station];
            let (end, Some(first)) = (section.end, section.items.front()) else { continue };
            if section.front == end && first.goal.get() == station {
                first.has_arrived.set(true);
                first.waker.take().into_iter().for_each(Waker::wake);
            } else if section.front == end
                && let Some(item) = section.remove(first.serial.get(), self.item_length)
            {
                item.section.set(station + 1);
                self.sections[station + 1].push_back(item, end, self.item_length);
            }
        }
    }

    /// Puts an item on at a station, if no other's front is within its length of there.
    pub(super) fn board(&mut self, station: usize) -> Option<Rc<Item>> {
        let (at, length) = (self.sections[station].end, self.item_length);
        let ahead = self.in_use().find(|(it, _)| *it > station).map(|(_, it)| it.back(length) - at);
        let behind = self.in_use().rfind(|(it, _)| *it <= station).map(|(_, it)| at - it.front);
        ahead.into_iter().chain(behind).all(|gap| gap >= length).then(|| {
            let (goal, section) = (station.into(), station.into());
            let item = Rc::new(Item { goal, section, has_arrived: true.into(), ..Item::default() });
            self.sections[station].push_front(Rc::clone(&item), length);
            item
        })
    }

    pub(super) fn remove(&mut self, item: &Item) {
        self.sections[item.section.get()].remove(item.serial.get(), self.item_length);
    }

    /// The ticks until an item next reaches a station, or next makes room at one that `is_awaited`.
    pub(super) fn next_event(&self, is_awaited: impl Fn(usize) -> bool) -> Option<u64> {
        let (length, mut events) = (self.item_length, None::<u64>);
        let mut note =
            |ticks: u64| events = Some(events.map_or(ticks, |soonest| soonest.min(ticks)));
        // Of the nearest item downstream: where it is, and how far it can get before another event.
        let mut ahead = None::<(u64, u64)>;
        for (station, section) in self.sections.iter().enumerate().rev() {
            let clear = section.end.saturating_add(length);
            if let Some((position, reach)) = ahead
                && position < clear
                && clear <= reach
                && is_awaited(station)
            {
                note(clear - position);
            }
            if !section.items.is_empty() {
                let reach = ahead.map_or(section.end, |(_, reach)| section.end.min(reach - length));
                if reach == section.end && section.front < section.end {
                    note(section.end - section.front);
                }
                ahead = Some((section.back(length), section.packed_back(reach, length)));
            }
        }
        events.filter(|_| !self.is_stopped())
    }

    /// Of every item at `now`, the furthest first. It changes nothing.
    pub(super) fn positions(&self, now: u64) -> Vec<u64> {
        let (mut track, mut positions) = (self.clone(), Vec::new());
        track.advance(now);
        for section in track.sections.iter_mut().rev() {
            for (place, item) in std::mem::take(&mut section.items).iter().enumerate() {
                section.front -= section.take_slack(item.serial.get())
                    + if place > 0 { self.item_length } else { 0 };
                positions.push(section.front);
            }
        }
        positions
    }
}
