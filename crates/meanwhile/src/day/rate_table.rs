//! From rows of periods to a table with no gap and no overlap.

use super::period::periods;
use crate::sort::sorted;
use crate::time::reading::{DAY, Form};
use crate::time::{ClockTime, ScheduleError, Weekday};
use std::time::Duration;

/// A period of one row, which may name several.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    row: usize,
    /// It runs on past the end of its day or week, if the table does.
    pub(super) start: Duration,
    pub(super) length: Duration,
    /// Whether that was written, rather than taken from the next row.
    has_end: bool,
    pub(super) value: f64,
}

impl Slot {
    pub(super) fn end(&self) -> Duration {
        self.start + self.length
    }
}

pub(super) struct RateTable<'a> {
    rows: &'a [(String, f64)],
    pub(super) form: Form,
    /// In order. There is at least one.
    pub(super) slots: Vec<Slot>,
}

impl<'a> RateTable<'a> {
    pub(super) fn read(rows: &'a [(String, f64)]) -> Result<Self, ScheduleError> {
        let mut table = Self { rows, form: Form::Daily, slots: Vec::new() };
        for (row, &(ref text, value)) in rows.iter().enumerate() {
            let mend = "Write it like 06:00, 6AM-7AM or Mon 06:00";
            let periods =
                periods(text).map_err(|why| table.blame(row, format!("{why}. {mend}")))?;
            if row > 0 && periods[0].form != table.form {
                let why = format!("does not give its day as {:?} does", rows[0].0);
                return Err(table.blame(row, why + ". Write them all alike"));
            } else if !(0.0..f64::INFINITY).contains(&value) {
                let why = format!("has a rate of {value}. Give a finite one of zero or more");
                return Err(table.blame(row, why));
            }
            table.form = periods[0].form;
            table.slots.extend(periods.iter().map(|period| {
                let (length, has_end) =
                    (period.length.unwrap_or_default(), period.length.is_some());
                Slot { row, start: period.start, length, has_end, value }
            }));
        }
        if rows.is_empty() {
            let message = "the table of rates is empty. Give it a period and a rate".to_owned();
            return Err(ScheduleError::new(None, message));
        }
        table.put_in_order();
        table.find_ends()?;
        table.check_joints()?;
        Ok(table)
    }

    fn blame(&self, row: usize, why: String) -> ScheduleError {
        ScheduleError::new(Some(row), format!("the period {:?} {why}", self.rows[row].0))
    }

    fn clock(&self, elapsed: Duration) -> ClockTime {
        ClockTime::new(self.form, 0, elapsed)
    }

    /// Rows that are in order but for passing midnight keep that order. Any others are sorted.
    fn put_in_order(&mut self) {
        let (first, slots) = (self.slots[0].start, &mut self.slots);
        let lapped = |slot: &Slot| match self.form.cycle() {
            Some(cycle) if slot.start < first => Slot { start: slot.start + cycle, ..*slot },
            _ => *slot,
        };
        let lapped = Vec::from_iter(slots.iter().map(lapped));
        *slots = match lapped.is_sorted_by_key(|slot| slot.start) {
            true => lapped,
            false => sorted(std::mem::take(slots), |slot| slot.start),
        };
    }

    /// Where rows give only their starts and come at one pace, each lasts that long, so that a row
    /// that is missing shows as a gap. Otherwise each lasts until the next.
    fn find_ends(&mut self) -> Result<(), ScheduleError> {
        let (pace, first) = (self.pace(), self.slots[0].start);
        for index in 0..self.slots.len() {
            let (slot, next) = (self.slots[index], self.slots.get(index + 1));
            let to_midnight = DAY - self.clock(slot.start).time_of_day();
            self.slots[index].length = match (next.map(|next| next.start - slot.start), pace) {
                _ if slot.has_end => continue,
                (Some(step), Some(pace)) if slot.value > 0.0 => step.min(pace),
                (Some(step), _) => step,
                (None, _) if slot.value == 0.0 => Duration::ZERO,
                (None, Some(pace)) => {
                    self.form.cycle().map_or(pace, |cycle| pace.min(first + cycle - slot.start))
                }
                (None, None) if self.clock(first).time_of_day().is_zero() => to_midnight,
                (None, None) => {
                    let mend =
                        "Write it as a range, like 17:00-18:00, or add a row with a rate of 0";
                    return Err(self.blame(slot.row, format!("has no end. {mend}")));
                }
            };
        }
        Ok(())
    }

    /// The step from one row to the next, if most are the same.
    fn pace(&self) -> Option<Duration> {
        let pairs = self.slots.windows(2).filter(|pair| pair[0].value > 0.0);
        let steps = pairs.map(|pair| pair[1].start - pair[0].start);
        let steps = sorted(steps.filter(|step| !step.is_zero()), |step| *step);
        let median = *steps.get(steps.len() / 2)?;
        let is_usual = steps.iter().filter(|step| **step == median).count() * 2 > steps.len();
        (is_usual && !self.slots.iter().any(|slot| slot.has_end)).then_some(median)
    }

    fn check_joints(&self) -> Result<(), ScheduleError> {
        let first = self.slots[0];
        let again = self.form.cycle().map(|cycle| Slot { start: first.start + cycle, ..first });
        let time_of_day = |elapsed| self.clock(elapsed).time_of_day();
        let first_day = self.slots.iter().take_while(|slot| slot.start < first.start + DAY);
        let usual_end = first_day.last().map(|slot| time_of_day(slot.end()));
        for (index, slot) in self.slots.iter().enumerate() {
            let Some(next) = self.slots.get(index + 1).or(again.as_ref()) else { break };
            let other = |other: &Slot| &self.rows[other.row].0;
            // A week may leave out its nights, if a row that is missing would still show.
            let [shuts, opens] = [slot.end(), next.start].map(time_of_day);
            let keeps_hours = opens == time_of_day(first.start) && Some(shuts) == usual_end;
            let is_weekend = self.clock(next.start).weekday() >= Weekday::Saturday;
            let is_night = next.start < slot.end() + DAY
                && (keeps_hours || (is_weekend && opens < shuts && !opens.is_zero()));
            if next.start < slot.end() || next.start == slot.start {
                let (earlier, later) =
                    if slot.row > next.row { (next, slot) } else { (slot, next) };
                let why = format!("overlaps {:?} at {}", other(earlier), self.clock(next.start));
                return Err(self.blame(later.row, why + ". Give each time one rate"));
            } else if next.start > slot.end() && index + 1 < self.slots.len() && !is_night {
                let [from, to] = [slot.end(), next.start].map(|elapsed| self.clock(elapsed));
                let why = format!(
                    "leaves a gap after {:?}, from {from} to {to}. Add a row for that time, with a \
                     rate of 0 if nobody comes, or write the periods as ranges",
                    other(slot)
                );
                return Err(self.blame(next.row, why));
            }
        }
        Ok(())
    }
}
