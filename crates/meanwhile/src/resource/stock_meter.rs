//! What a store or a container measures of its contents.

use crate::kernel::{Kernel, Time};
use crate::monitor::{Gauge, Meter, Readings, Shared, Spans, meter};
use crate::queue::QueueBuilder;

/// `ITEMS` tells a store's meter from a container's.
pub(super) struct StockMeter<const ITEMS: bool> {
    pub(super) stock: Gauge,
    /// How long items stay. A container has none.
    pub(super) stays: Spans,
}

impl<const ITEMS: bool> StockMeter<ITEMS> {
    pub(super) fn join(kernel: &Kernel, queue: &QueueBuilder, stock: f64) -> Option<Shared<Self>> {
        let new = || Self { stock: Gauge::new(kernel.now()), stays: Spans::default() };
        let meter = meter(kernel, &queue.name, queue.measure, new)?;
        meter.borrow_mut().stock.join(stock, kernel.now());
        Some(meter)
    }
}

impl<const ITEMS: bool> Meter for StockMeter<ITEMS> {
    fn read(&self, readings: &mut Readings) {
        readings.part(if ITEMS { "items" } else { "level" }, self.stock.summary(readings.now));
        if ITEMS {
            readings.part("stay", self.stays.summary(readings.now, 0));
        }
    }

    fn reset(&mut self, now: Time) {
        self.stock.reset(now);
        self.stays.reset(now);
    }

    fn keep_detail(&mut self, now: Time) {
        self.stock.keep_detail();
        self.stays.samples.keep_detail(now);
    }
}
