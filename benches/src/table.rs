//! The results as Markdown.

use crate::Measurement;
use crate::engines::{Engine, Role};
use crate::workload::Workload;

/// All the runs of one workload.
#[derive(Debug)]
pub struct Row {
    /// What was run.
    pub workload: Workload,
    /// For each round, a measurement for each engine, in the order of the engines.
    pub rounds: Vec<Vec<Measurement>>,
}

/// A table of median times, with ratios to the engine named `baseline` if it ran, and one of memory.
///
/// Ratios are taken within each round, so that a slow spell of the machine touches both sides.
///
/// # Panics
/// If a round has fewer measurements than there are engines.
pub fn markdown(engines: &[&Engine], baseline: &str, rows: &[Row]) -> String {
    let mut times = Vec::new();
    let mut memory = Vec::new();
    for (index, engine) in engines.iter().enumerate() {
        times.push(column(engine.name, rows, |row| {
            median(row, |round| round[index].ns_each).map(|ns| format!("{ns:.1}"))
        }));
        memory.push(column(engine.name, rows, |row| {
            let peaks = row.rounds.iter().filter_map(|round| round[index].peak_mb);
            peaks.reduce(f64::max).map(|mb| format!("{mb:.0}"))
        }));
    }
    if let Some(base) = engines.iter().position(|engine| engine.name == baseline) {
        for (role, heading) in [
            (Role::Peer, format!("quicker peer / {baseline}")),
            (Role::HandLoop, format!("{baseline} / hand-loop")),
            (Role::SimPy, format!("simpy / {baseline}")),
        ] {
            let rivals: Vec<_> = (0..engines.len())
                .filter(|&index| index != base && engines[index].role == role)
                .collect();
            if !rivals.is_empty() {
                times.push(column(&heading, rows, |row| {
                    let ratio = median(row, |round| ratio(round, base, &rivals, role))?;
                    Some(format!("{ratio:.2}×"))
                }));
            }
        }
    }
    format!(
        "Median nanoseconds a customer, pause or pass, and median ratios within a round:\n\n{}\n\
         Peak memory of the process, in MB:\n\n{}",
        layout(rows, &times),
        layout(rows, &memory)
    )
}

/// The quickest rival's time over the baseline's; the other way up for the hand-written loop.
fn ratio(round: &[Measurement], base: usize, rivals: &[usize], role: Role) -> f64 {
    let quickest = rivals.iter().map(|&index| round[index].ns_each).fold(f64::INFINITY, f64::min);
    let base = round[base].ns_each;
    if role == Role::HandLoop { base / quickest } else { quickest / base }
}

fn median(row: &Row, value: impl Fn(&[Measurement]) -> f64) -> Option<f64> {
    crate::median(row.rounds.iter().map(|round| value(round)))
}

/// A heading, followed by a cell for each row.
fn column(heading: &str, rows: &[Row], cell: impl Fn(&Row) -> Option<String>) -> Vec<String> {
    let cells = rows.iter().map(|row| cell(row).unwrap_or_else(|| "n/a".to_owned()));
    [heading.to_owned()].into_iter().chain(cells).collect()
}

fn layout(rows: &[Row], figures: &[Vec<String>]) -> String {
    let width = |cells: &[String]| cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
    let names = column("workload", rows, |row| Some(row.workload.to_string()));
    let name_width = width(&names);
    let mut lines: Vec<_> = names.iter().map(|name| format!("| {name:name_width$} |")).collect();
    let mut rule = format!("|-{:-<name_width$}-|", "");
    for cells in figures {
        let width = width(cells);
        rule += &format!("-{:-<width$}:|", "");
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &format!(" {cell:>width$} |");
        }
    }
    lines.insert(1, rule);
    lines.join("\n") + "\n"
}
