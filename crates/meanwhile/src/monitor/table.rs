//! The report as text.

use super::summary::PERCENTILES;
use super::time_use::time_use;
use super::{MonitorKind, Report, Statistic, Summary};
use rustc_hash::FxHashMap;
use std::fmt;

const COLUMNS: [&str; 6] = ["count", "mean", "std dev", "min", "max", "now"];

enum TableLine {
    Text(String),
    Row(String, Vec<String>),
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (since, time) = (time_text(self.since.as_f64()), time_text(self.time.as_f64()));
        write!(f, "Statistics from {since} to {time} {}", self.unit.symbol())?;
        if let Some((since, time)) = self.clock_time(self.since).zip(self.clock_time(self.time)) {
            write!(f, " ({since} to {time})")?;
        }
        if let Some(closed) = self.closed {
            write!(
                f,
                "\nLevels and utilisation are up to closing, at {}",
                time_text(closed.as_f64())
            )?;
            self.clock_time(closed).iter().try_for_each(|time| write!(f, " ({time})"))?;
        }
        if let Some(hours) = &self.working_hours {
            write!(f, "\nWaits and other lengths of time count working hours only: {hours}")?;
        }
        write_aligned(f, &self.lines())?;
        if !self.warnings.is_empty() {
            writeln!(f)?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}

impl Report {
    fn lines(&self) -> Vec<TableLine> {
        if self.monitors.is_empty() {
            return vec![TableLine::Text("Nothing was measured.".to_owned())];
        }
        let is_detailed = |m: &Summary| m.detail.is_some() && m.kind != MonitorKind::Counter;
        let percentiles = PERCENTILES.iter().filter(|_| self.monitors.iter().any(is_detailed));
        let columns = COLUMNS.map(str::to_owned).into_iter();
        let columns = columns.chain(percentiles.map(|percent| format!("p{percent}")));
        let mut lines =
            vec![TableLine::Text(String::new()), TableLine::Row(String::new(), columns.collect())];
        for (index, (owner, monitors)) in self.by_owner().into_iter().enumerate() {
            lines.extend((index > 0).then(|| TableLine::Text(String::new())));
            let time_use =
                time_use(|part| monitors.iter().copied().find(|it| it.part == Some(part)));
            let shown = monitors.into_iter().filter(|monitor| !monitor.is_dull);
            let Some(owner) = owner else {
                shown.for_each(|monitor| self.add_rows(&mut lines, monitor.name.clone(), monitor));
                continue;
            };
            let part = |monitor: &Summary| monitor.name[owner.len() + 1..].replace(['.', '_'], " ");
            let (counts, rows): (Vec<_>, Vec<_>) =
                shown.partition(|m| !matches!(m.kind, MonitorKind::Tally | MonitorKind::Level));
            let counts = counts.into_iter().map(|monitor| match (monitor.kind, monitor.mean) {
                (MonitorKind::Counter, _) => format!("{} {}", part(monitor), monitor.count),
                (MonitorKind::Total, _) => {
                    format!("{} {} {}", part(monitor), number(monitor.current), self.unit.symbol())
                }
                (_, Some(ratio)) => format!("{} {:.1}%", part(monitor), ratio * 100.0),
                (_, None) => format!("{}: no data", part(monitor)),
            });
            let heading = format!("{owner}: {}", Vec::from_iter(counts).join(", "));
            lines.push(TableLine::Text(heading.trim_end_matches([':', ' ']).to_owned()));
            // Otherwise the utilisation says it all.
            let time_use =
                time_use.filter(|it| it.blocked + it.out_of_service + it.off_shift > 0.0);
            lines.extend(time_use.map(|it| TableLine::Text(format!("  its time: {it}"))));
            rows.into_iter().for_each(|m| self.add_rows(&mut lines, format!("  {}", part(m)), m));
        }
        lines
    }

    /// The model's own monitors first, then each owner's, in order of first use.
    fn by_owner(&self) -> Vec<(Option<&str>, Vec<&Summary>)> {
        let mut groups = vec![(None, Vec::new())];
        let mut places = FxHashMap::from_iter([(None, 0)]);
        for monitor in &self.monitors {
            let owner = monitor.owner.as_deref();
            let place = *places.entry(owner).or_insert_with(|| {
                groups.push((owner, Vec::new()));
                groups.len() - 1
            });
            groups[place].1.push(monitor);
        }
        groups.retain(|(_, monitors)| !monitors.is_empty());
        groups
    }

    fn add_rows(&self, lines: &mut Vec<TableLine>, label: String, monitor: &Summary) {
        let indent = " ".repeat(label.len() - label.trim_start().len() + 2);
        let unit = if monitor.is_time { format!(" {}", self.unit.symbol()) } else { String::new() };
        let share = |label: String, share: Option<f64>| {
            let share =
                share.map_or_else(|| number(None), |share| format!("{:.1}%", share * 100.0));
            TableLine::Row(format!("{indent}{label}"), vec![String::new(), share])
        };
        lines.push(self.row(label, monitor));
        let within =
            |target| share(format!("within {}{unit}", number(Some(target))), monitor.within);
        lines.extend(monitor.target.map(within));
        let at_least = |(value, it): (usize, &f64)| share(format!("at least {value}"), Some(*it));
        lines.extend((1..).zip(&monitor.at_least).map(at_least));
    }

    fn row(&self, mut label: String, monitor: &Summary) -> TableLine {
        if monitor.is_time {
            label += &format!(" ({})", self.unit.symbol());
        }
        let count = monitor.count.to_string();
        let mut cells = match monitor.kind {
            MonitorKind::Counter => return TableLine::Row(label, vec![count]),
            MonitorKind::Tally if monitor.count == 0 => {
                return TableLine::Row(label, vec![count, number(None)]);
            }
            MonitorKind::Tally => vec![count],
            _ => vec![String::new()],
        };
        let Summary { mean, std_dev, min, max, current, .. } = *monitor;
        cells.extend([mean, std_dev, min, max].map(number));
        cells.push(if monitor.kind == MonitorKind::Level {
            number(current)
        } else {
            String::new()
        });
        if monitor.detail.is_some() {
            cells.extend(PERCENTILES.map(|it| number(monitor.value(Statistic::Percentile(it)))));
        }
        TableLine::Row(label, cells)
    }
}

fn write_aligned(f: &mut fmt::Formatter<'_>, lines: &[TableLine]) -> fmt::Result {
    let mut label_width = 0;
    let mut widths = [0; COLUMNS.len() + PERCENTILES.len()];
    for line in lines {
        if let TableLine::Row(label, cells) = line {
            label_width = label.chars().count().max(label_width);
            widths.iter_mut().zip(cells).for_each(|(width, cell)| *width = cell.len().max(*width));
        }
    }
    lines.iter().try_for_each(|line| match line {
        TableLine::Text(text) => write!(f, "\n{text}"),
        TableLine::Row(label, cells) => {
            let cells = cells.iter().zip(widths).map(|(cell, width)| format!("  {cell:>width$}"));
            let row = format!("{label:label_width$}{}", String::from_iter(cells));
            write!(f, "\n{}", row.trim_end())
        }
    })
}

/// Whole numbers as they are, and others to at least four significant figures.
pub(super) fn number(value: Option<f64>) -> String {
    let Some(value) = value else { return "no data".to_owned() };
    match value.abs() {
        1e15.. => format!("{value:.3e}"),
        _ if value.fract() == 0.0 => format!("{}", value as i64),
        ..1e-4 => format!("{value:.3e}"),
        size => format!("{value:.*}", (3.0 - libm::log10(size).floor()).max(1.0) as usize),
    }
}

fn time_text(time: f64) -> String {
    if time < 1.0 { time.to_string() } else { ((time * 1e3).round() / 1e3).to_string() }
}
