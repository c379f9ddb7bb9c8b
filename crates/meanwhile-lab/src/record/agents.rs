//! `--agents`: a row of CSV for each agent.

use super::OutputFile;
use super::stretches::{Activity, Edge, Stretch, Tracker};
use meanwhile::trace::{Event, EventKind};
use meanwhile::{Sim, Span, Time};
use meanwhile_study::internal::{Recorder, Result, defuse_formula};
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Seek};
use std::rc::Rc;

/// Version 1 of the format. The columns of resources and notes follow, in order of first use.
const COLUMNS: [&str; 7] = ["scenario", "replication", "agent_id", "name", "start", "end", "fate"];

pub(crate) struct AgentRow {
    id: u64,
    name: String,
    start: Time,
    end: Option<Time>,
    /// How its last request went, or that it was cancelled.
    fate: &'static str,
    /// For each resource, its time waiting and its time holding.
    visits: Vec<(String, [Stopwatch; 2])>,
    notes: Vec<(String, String)>,
}

/// It runs while at least one stretch is open, so that parts of a joint request count once.
#[derive(Clone, Copy, Default)]
struct Stopwatch {
    open: u32,
    since: Time,
    total: Span,
}

#[derive(Default)]
struct Rows {
    tracker: Tracker,
    rows: Vec<AgentRow>,
    /// The names that the library gives to the agents that change each resource's shifts.
    rosters: HashSet<String>,
}

fn find(rows: &mut [AgentRow], id: u64) -> Option<&mut AgentRow> {
    let place = rows.binary_search_by_key(&id, |row| row.id).ok()?;
    Some(&mut rows[place])
}

fn time_stretch(rows: &mut [AgentRow], edge: Edge, stretch: &Stretch) {
    let is_visit = matches!(stretch.activity, Activity::Queue | Activity::Hold);
    let subject = stretch.subject.as_deref().filter(|_| is_visit);
    let Some((row, subject)) = find(rows, stretch.agent.id.number()).zip(subject) else { return };
    let place = row.visits.iter().position(|(name, _)| name == subject).unwrap_or_else(|| {
        row.visits.push((subject.to_owned(), Default::default()));
        row.visits.len() - 1
    });
    let watch = &mut row.visits[place].1[usize::from(stretch.activity == Activity::Hold)];
    if watch.open > 0 {
        watch.total += stretch.end - watch.since;
    }
    watch.since = stretch.end;
    watch.open = if edge == Edge::Begin { watch.open + 1 } else { watch.open - 1 };
}

impl Rows {
    fn hear(&mut self, event: &Event) {
        if event.is_creation {
            return self.rosters.extend(event.subject.iter().map(|name| format!("{name} shifts")));
        }
        let (Self { tracker, rows, .. }, Some(agent)) = (self, &event.agent) else { return };
        if event.kind == EventKind::Spawn {
            let (id, name, (visits, notes)) =
                (agent.id.number(), agent.name.clone(), Default::default());
            rows.push(AgentRow {
                id,
                name,
                start: event.time,
                end: None,
                fate: "done",
                visits,
                notes,
            });
        }
        tracker.hear(event, &mut |edge, stretch| time_stretch(rows, edge, stretch));
        let Some(row) = find(rows, agent.id.number()) else { return };
        match event.kind {
            EventKind::Acquire | EventKind::Get | EventKind::Put => row.fate = "done",
            EventKind::GiveUp => row.fate = "gave_up",
            EventKind::Balk => row.fate = "balked",
            EventKind::Evict => row.fate = "evicted",
            EventKind::End => row.end = Some(event.time),
            EventKind::Cancel => (row.end, row.fate) = (Some(event.time), "cancelled"),
            EventKind::Note => row.notes.extend(event.subject.clone().zip(event.text.clone())),
            _ => {}
        }
    }
}

/// The agents of one run.
#[derive(Default)]
pub(crate) struct AgentLog(Rc<RefCell<Rows>>);

impl Recorder for AgentLog {
    type Record = Vec<AgentRow>;

    fn listen_to(&self, sim: &Sim) {
        let rows = Rc::clone(&self.0);
        sim.observe_with_capacities(move |event| rows.borrow_mut().hear(event));
    }

    /// Oldest first. What still goes on is counted up to `now`.
    fn finish(self, now: Time) -> Vec<AgentRow> {
        let Rows { tracker, mut rows, rosters } = self.0.take();
        tracker.open(now).for_each(|stretch| time_stretch(&mut rows, Edge::End, &stretch));
        rows.retain(|row| !(rosters.contains(&row.name) && row.visits.is_empty()));
        rows
    }
}

/// Rows wait in a scratch file, since the columns are not known until the last.
pub(crate) struct AgentTable {
    file: OutputFile,
    scratch: csv::Writer<File>,
    columns: HashMap<String, usize>,
}

impl AgentTable {
    pub(crate) fn new(mut file: OutputFile) -> Result<Self> {
        match file.scratch() {
            Ok(scratch) => {
                let scratch = csv::WriterBuilder::new().flexible(true).from_writer(scratch);
                let columns = COLUMNS.iter().map(ToString::to_string).zip(0..).collect();
                Ok(Self { file, scratch, columns })
            }
            Err(error) => {
                file.fail(error);
                Err(file.finish().expect_err("it has failed"))
            }
        }
    }

    pub(crate) fn add(&mut self, scenario: &str, replication: u64, rows: Vec<AgentRow>) {
        for AgentRow { id, name, start, end, fate, visits, notes } in rows {
            let fate = if end.is_some() { fate } else { "unfinished" };
            let (start, end) =
                (start.to_string(), end.map(|end| end.to_string()).unwrap_or_default());
            let mut cells = vec![
                scenario.into(),
                replication.to_string(),
                id.to_string(),
                name,
                start,
                end,
                fate.into(),
            ];
            let mut put = |heading: String, value: String| {
                let next = self.columns.len();
                let place = *self.columns.entry(heading).or_insert(next);
                cells.resize(cells.len().max(place + 1), String::new());
                cells[place] = value;
            };
            for (resource, [waited, held]) in visits {
                put(format!("{resource}.wait"), waited.total.to_string());
                put(format!("{resource}.hold"), held.total.to_string());
            }
            for (name, value) in notes {
                let is_taken =
                    COLUMNS.contains(&&*name) || name.ends_with(".wait") || name.ends_with(".hold");
                put(if is_taken { format!("note.{name}") } else { name }, value);
            }
            if let Err(error) =
                self.scratch.write_record(cells.iter().map(|it| defuse_formula(it).into_owned()))
            {
                self.file.fail(error.into());
            }
        }
    }

    pub(crate) fn finish(self) -> Result<()> {
        let Self { mut file, scratch, columns } = self;
        let mut columns = columns.into_iter().collect::<Vec<_>>();
        columns.sort_by_key(|it| it.1);
        let copy = |file: &mut OutputFile| -> io::Result<()> {
            let mut scratch = scratch.into_inner().map_err(|error| error.into_error())?;
            scratch.rewind()?;
            let mut reader =
                csv::ReaderBuilder::new().flexible(true).has_headers(false).from_reader(scratch);
            let (mut writer, mut row) = (csv::Writer::from_writer(file), csv::ByteRecord::new());
            writer
                .write_record(columns.iter().map(|(name, _)| defuse_formula(name).into_owned()))?;
            while reader.read_byte_record(&mut row)? {
                (row.len()..columns.len()).for_each(|_| row.push_field(b""));
                writer.write_byte_record(&row)?;
            }
            writer.flush()
        };
        if let Err(error) = copy(&mut file) {
            file.fail(error);
        }
        file.finish()
    }
}
