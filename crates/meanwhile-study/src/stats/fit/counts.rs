//! Arrivals counted by period, and how the counts vary.

use super::log::{DAY, Log};
use statrs::function::gamma::gamma_ur;
use std::ops::Range;

/// A log cut into cells: each period of its first day or week, then each of its second, and so on.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Counts {
    /// Where each period of the cycle starts, in seconds, and where the last ends.
    pub edges: Vec<f64>,
    /// For each cell: its arrivals, and the seconds for which it was watched.
    cells: Vec<(f64, f64)>,
    /// The same for each period, over all its cells.
    pub periods: Vec<(f64, f64)>,
    /// The arrivals that are due in a cycle before each edge.
    due: Vec<f64>,
}

/// Pearson's statistic over its degrees of freedom, which is near 1 for Poisson counts.
#[derive(Clone, Copy)]
pub(super) struct Dispersion {
    pub ratio: f64,
    degrees: f64,
}

impl Dispersion {
    /// From what was seen and what was due, of which `fitted` figures were estimated.
    fn of(cells: impl Iterator<Item = (f64, f64)>, fitted: usize) -> Option<Self> {
        let terms = Vec::from_iter(
            cells.filter(|it| it.1 > 0.0).map(|(seen, due)| (seen - due).powi(2) / due),
        );
        let degrees = terms.len().checked_sub(fitted).filter(|it| *it > 0)? as f64;
        Some(Self { ratio: terms.iter().sum::<f64>() / degrees, degrees })
    }

    /// Whether it is over `usual` by a tenth, and beyond chance at 1%.
    fn exceeds(self, usual: f64) -> bool {
        self.ratio > 1.1 * usual
            && chance_of(self.ratio / usual * self.degrees, self.degrees) < 0.01
    }
}

/// The chance of a chi-square this large.
fn chance_of(statistic: f64, degrees: f64) -> f64 {
    if statistic > 0.0 && degrees > 0.0 { gamma_ur(degrees / 2.0, statistic / 2.0) } else { 1.0 }
}

impl Counts {
    /// `watched` are in order, and hold all of `times`.
    pub fn new(edges: Vec<f64>, times: &[f64], watched: &[Range<f64>]) -> Self {
        let periods = vec![(0.0, 0.0); edges.len() - 1];
        let mut counts = Self { edges, cells: Vec::new(), periods, due: vec![0.0] };
        counts.cells.resize(counts.cell(watched[watched.len() - 1].end) + 1, (0.0, 0.0));
        for cell in Vec::from_iter(times.iter().map(|time| counts.cell(*time))) {
            counts.cells[cell].0 += 1.0;
        }
        for stretch in watched {
            for cell in counts.cell(stretch.start)..=counts.cell(stretch.end) {
                counts.cells[cell].1 +=
                    stretch.end.min(counts.start(cell + 1)) - stretch.start.max(counts.start(cell));
            }
        }
        for cycle in counts.cells.chunks(counts.periods.len()) {
            for (period, cell) in counts.periods.iter_mut().zip(cycle) {
                *period = (period.0 + cell.0, period.1 + cell.1);
            }
        }
        for period in 0..counts.periods.len() {
            let length = counts.edges[period + 1] - counts.edges[period];
            counts.due.push(counts.due[period] + counts.rate(period) * length);
        }
        counts
    }

    pub fn cycle(&self) -> f64 {
        self.edges[self.periods.len()]
    }

    fn cell(&self, time: f64) -> usize {
        let period = self.edges.partition_point(|edge| *edge <= time % self.cycle()) - 1;
        (time / self.cycle()) as usize * self.periods.len() + period
    }

    fn start(&self, cell: usize) -> f64 {
        (cell / self.periods.len()) as f64 * self.cycle() + self.edges[cell % self.periods.len()]
    }

    /// Arrivals a second, in a period or in a cell's period.
    pub fn rate(&self, cell: usize) -> f64 {
        let (seen, watched) = self.periods[cell % self.periods.len()];
        if seen == 0.0 { 0.0 } else { seen / watched }
    }

    /// The mean number of arrivals in a stretch.
    pub fn due(&self, stretch: Range<f64>) -> f64 {
        let by = |time: f64| {
            let (cell, count) = (self.cell(time), self.periods.len());
            let before = (cell / count) as f64 * self.due[count] + self.due[cell % count];
            before + (time - self.start(cell)) * self.rate(cell)
        };
        by(stretch.end) - by(stretch.start)
    }

    /// Each cell's day, its arrivals, and those that were due while it was watched.
    fn cells(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let cells = self.cells.iter().enumerate();
        cells.map(|(cell, (seen, watched))| {
            ((self.start(cell) / DAY) as usize, *seen, watched * self.rate(cell))
        })
    }

    /// Each day's arrivals, and those that were due.
    fn days(&self) -> Vec<(f64, f64)> {
        let mut days = vec![(0.0, 0.0); (self.start(self.cells.len()) / DAY) as usize + 1];
        self.cells()
            .for_each(|(day, seen, due)| days[day] = (days[day].0 + seen, days[day].1 + due));
        days
    }

    /// The periods in which anyone came.
    fn used(&self) -> impl Iterator<Item = usize> {
        (0..self.periods.len()).filter(|period| self.periods[*period].0 > 0.0)
    }

    /// How many days of the cycle have any such period.
    fn used_days(&self) -> usize {
        Vec::from_iter(self.used().map(|period| (self.edges[period] / DAY) as usize))
            .chunk_by(usize::eq)
            .count()
    }

    pub fn dispersion(&self) -> Option<Dispersion> {
        Dispersion::of(self.cells().map(|(_, seen, due)| (seen, due)), self.used().count())
    }

    /// How the periods vary about their own days' levels, if that is more than for Poisson arrivals.
    pub fn bunching(&self) -> Option<f64> {
        let days = self.days();
        let cells = self.cells().map(|(day, seen, due)| (seen, due * days[day].0 / days[day].1));
        let levels = days.iter().filter(|day| day.0 > 0.0).count() - self.used_days();
        Dispersion::of(cells, self.used().count() + levels)
            .filter(|it| it.exceeds(1.0))
            .map(|it| it.ratio)
    }

    /// Of the days' totals. One cycle gives none.
    pub fn dispersion_of_days(&self) -> Option<Dispersion> {
        Dispersion::of(self.days().into_iter(), self.used_days())
    }

    /// If the days vary more than their periods explain: their dispersion, and the standard deviation of
    /// their levels. A level of variance v adds v times a day's mean count to the dispersion.
    pub fn daily_variation(&self) -> Option<(f64, f64)> {
        let (mut days, usual) = (self.days(), self.bunching().unwrap_or(1.0));
        days.retain(|day| day.1 > 0.0);
        let dispersion = self.dispersion_of_days().filter(|it| it.exceeds(usual))?;
        let mean = days.iter().map(|day| day.1).sum::<f64>() / days.len() as f64;
        Some((dispersion.ratio, ((dispersion.ratio - usual) / mean).sqrt()))
    }
}

/// Whether the days' totals differ by weekday, beyond how those of one weekday do. The first and the last
/// day may not be whole, and a week with nobody says nothing of weekdays.
pub(super) fn weekdays_differ(log: &Log, watched: &[Range<f64>]) -> bool {
    let inner = (log.days().start / DAY) as usize + 1..(log.days().end / DAY) as usize - 1;
    let total = |day: usize| {
        (day % 7, log.within(&(day as f64 * DAY..(day + 1) as f64 * DAY)).len() as f64)
    };
    let is_watched = |day: &usize| {
        watched.iter().any(|it| it.start < (day + 1) as f64 * DAY && it.end > *day as f64 * DAY)
    };
    let totals = Vec::from_iter(inner.filter(is_watched).map(total));
    let runs = totals.chunk_by(|a, b| a.1 + b.1 == 0.0).filter(|run| run.len() < 7);
    let totals = Vec::from_iter(runs.flatten());
    let count = totals.len() as f64;
    let mean = totals.iter().map(|it| it.1).sum::<f64>() / count;
    let (mut between, mut within) = (0.0, 0.0);
    let weekdays = (0..7).filter(|day| totals.iter().any(|it| it.0 == *day)).count() as f64;
    for weekday in 0..7 {
        let own = Vec::from_iter(totals.iter().filter(|it| it.0 == weekday).map(|it| it.1));
        let centre = own.iter().sum::<f64>() / own.len().max(1) as f64;
        between += own.len() as f64 * (centre - mean).powi(2);
        within += own.iter().map(|it| (it - centre).powi(2)).sum::<f64>();
    }
    log.has_weekdays
        && count >= 10.0
        && mean > 0.0
        && weekdays > 1.0
        && chance_of(between / mean.max(within / (count - weekdays)), weekdays - 1.0) < 0.005
}
