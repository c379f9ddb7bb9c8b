//! What a host asks to have measured, by name, before the monitors exist.

use super::Recorder;
use super::periods::{MAX_PERIODS, Periods};
use crate::misuse::invalid;
use crate::time::Time;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Requests {
    pub(crate) targets: Vec<(String, f64)>,
    pub(crate) detail: Vec<String>,
    pub(crate) at_least: Vec<String>,
    pub(crate) by_agent: bool,
    /// In ticks.
    pub(crate) period: Option<u64>,
    pub(crate) cycle: Option<u64>,
}

impl Requests {
    #[track_caller]
    pub(super) fn periods(&self, closing: Option<Time>) -> Option<Periods> {
        let length = self.period?;
        let cycle = self.cycle.map(|cycle| cycle.saturating_add(length / 2) / length.max(1));
        // A third of a unit is not a whole number of ticks.
        let fits =
            |count: u64| count.saturating_mul(length).abs_diff(self.cycle.unwrap_or(0)) <= count;
        if length == 0
            || cycle.is_some_and(|count| !(1..=MAX_PERIODS as u64).contains(&count) || !fits(count))
        {
            invalid(format!(
                "a period must be longer than zero, and a cycle a whole number of periods, up to {MAX_PERIODS}"
            ));
        }
        Some(Periods { length, cycle, closing: closing.unwrap_or(Time::NEVER) })
    }

    /// Whether any could be about the meter of this name.
    pub(super) fn concern(&self, meter: &str) -> bool {
        let mut names =
            self.targets.iter().map(|(name, _)| name).chain(&self.detail).chain(&self.at_least);
        self.by_agent
            || self.period.is_some()
            || names.any(|name| name.starts_with(meter) || name.contains('*'))
    }

    /// `part` is empty for a model's own monitor.
    pub(super) fn apply(&self, (meter, part): (&str, &str), recorder: &mut Recorder, since: Time) {
        let full_name = if part.is_empty() { meter.to_owned() } else { format!("{meter}.{part}") };
        if self.detail.iter().any(|name| fits(name, &full_name) || fits(name, meter)) {
            recorder.keep_detail(since, true);
        }
        if let Some((_, target)) = self.targets.iter().rfind(|(name, _)| fits(name, &full_name)) {
            recorder.set_target(*target, true);
        }
        let of_class = |(name, target): &(String, f64)| {
            let (name, class) = name.strip_suffix(']')?.split_once('[')?;
            fits(name, &full_name).then(|| (class.to_owned(), *target))
        };
        recorder.class_targets = self.targets.iter().filter_map(of_class).collect();
        recorder.wishes.wants_at_least = self.at_least.iter().any(|name| fits(name, &full_name));
        recorder.wishes.is_by_agent = self.by_agent && part.ends_with("wait");
    }
}

/// A `*` stands for any text.
fn fits(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let Some(name) = name.strip_prefix(start) else { return false };
    (0..=name.len()).any(|at| name.get(at..).is_some_and(|tail| fits(rest, tail)))
}
