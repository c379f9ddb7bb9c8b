//! `--timeline`: the Trace Event Format's JSON object, as Perfetto reads it.
//!
//! Each agent is a thread of one process. The format wants a thread's slices to nest, so holds, and
//! any wait that overlaps another, are pairs of async events instead.

use super::OutputFile;
use super::stretches::{Activity, Edge, Ending, Stretch, Tracker};
use super::trace_file::{TraceFile, When};
use meanwhile::Time;
use meanwhile::trace::{Event, EventKind};
use meanwhile_study::internal::Result;
use meanwhile_study::{Error, Scenario};
use serde_json::{Number, Value, json};
use std::collections::HashMap;
use std::fmt::Arguments;
use std::rc::Rc;

const VERSION: u32 = 1;
/// Process ids.
const AGENTS: u32 = 1;
const RESOURCES: u32 = 2;

/// A process and a thread.
type Track = (u32, u64);

pub(super) struct Timeline {
    file: TraceFile,
    about: Value,
    async_pairs: u64,
    threads: HashMap<u64, Thread>,
    /// The agent that has just ended, whose last stretches are still to come.
    ended: Option<u64>,
    counters: HashMap<(Rc<str>, &'static str), f64>,
}

#[derive(Default)]
struct Thread {
    /// The end of its last slice.
    taken_until: Time,
    holds: Vec<Rc<str>>,
}

impl Timeline {
    pub(super) fn new(file: OutputFile, scenario: &Scenario) -> Self {
        let file = TraceFile::new(file, scenario.model.unit, scenario.settings.until);
        let about = scenario.document("meanwhile-timeline", VERSION);
        let (threads, counters) = Default::default();
        let mut timeline = Self { file, about, async_pairs: 0, threads, ended: None, counters };
        timeline.label("process_name", (AGENTS, 0), "Agents");
        timeline.label("process_name", (RESOURCES, 0), "Resources");
        timeline
    }

    /// `rest` is the other fields, as JSON. A `Value` for each event would take most of the time.
    fn put(&mut self, when: When, phase: char, name: &str, (pid, tid): Track, rest: Arguments) {
        let name = Value::from(name);
        self.file.put(
            when,
            format_args!(r#""ph":"{phase}","name":{name},"pid":{pid},"tid":{tid},{rest}"#),
        );
    }

    fn label(&mut self, what: &str, track: Track, name: &str) {
        let rest = format_args!(r#""args":{{"name":{}}}"#, Value::from(name));
        self.put((None, None), 'M', what, track, rest);
    }

    pub(super) fn event(&mut self, event: &Event) {
        if let Some(ended) = self.ended.take() {
            self.threads.remove(&ended);
        }
        let tid = event.agent.as_ref().map_or(0, |agent| agent.id.number());
        match (event.kind, &event.agent) {
            (EventKind::Spawn, Some(agent)) => {
                self.threads.insert(tid, Thread::default());
                self.label("thread_name", (AGENTS, tid), &agent.name);
            }
            (EventKind::End | EventKind::Cancel, _) => self.ended = Some(tid),
            // These show as the edges of slices.
            (EventKind::Resume | EventKind::Pause | EventKind::Queue, _) => {}
            (EventKind::Acquire | EventKind::Release, _) => {}
            (kind, _) => {
                let name = format!("{kind} {}", event.subject.as_deref().unwrap_or_default());
                let amount = event.amount.map(|amount| format!(r#""amount":{}"#, number(amount)));
                let amount = amount.unwrap_or_default();
                let rest = format_args!(r#""s":"t","cat":"{kind}","args":{{{amount}}}"#);
                self.put((Some(event.time), None), 'i', &name, (AGENTS, tid), rest);
            }
        }
    }

    pub(super) fn stretch(&mut self, edge: Edge, stretch: &Stretch) {
        let sign = if edge == Edge::Begin { 1.0 } else { -1.0 };
        match (stretch.activity, &stretch.subject) {
            (Activity::Queue, Some(name)) => self.count(name, "waiting", sign, stretch.end),
            (Activity::Outage, Some(name)) => self.count(name, "out of service", sign, stretch.end),
            (Activity::Hold, Some(name)) => {
                self.count(name, "in use", sign * stretch.amount.unwrap_or(1.0), stretch.end);
                if let Some(Thread { holds, .. }) = self.threads.get_mut(&stretch.agent.id.number())
                {
                    match (edge, holds.iter().position(|held| held == name)) {
                        (Edge::End, Some(index)) => drop(holds.remove(index)),
                        _ => holds.push(Rc::clone(name)),
                    }
                }
            }
            _ => {}
        }
        self.slice(stretch);
    }

    fn count(&mut self, name: &Rc<str>, what: &'static str, change: f64, now: Time) {
        let total = self.counters.entry((Rc::clone(name), what)).or_default();
        *total += change;
        let rest = format_args!(r#""args":{{"{what}":{}}}"#, number(*total));
        self.put((Some(now), None), 'C', name, (RESOURCES, 0), rest);
    }

    fn slice(&mut self, stretch: &Stretch) {
        let Stretch { agent, activity, start, end, .. } = stretch;
        if start == end {
            return;
        }
        let (tid, subject) = (agent.id.number(), stretch.subject.as_deref().unwrap_or_default());
        let mut ended = Thread::default();
        let thread = self.threads.get_mut(&tid).unwrap_or(&mut ended);
        let (category, name) = match (activity, &thread.holds[..]) {
            (Activity::Hold, _) => ("hold", subject.to_owned()),
            (Activity::Outage, _) => ("outage", format!("{subject} out of service")),
            (Activity::Listen | Activity::Queue, _) => ("wait", format!("wait for {subject}")),
            (Activity::Pause, []) => ("pause", "pause".to_owned()),
            (Activity::Pause, holds) => {
                ("pause", format!("use {}", holds[..holds.len().min(4)].join(", ")))
            }
        };
        let fits_thread = !activity.is_guarded() && thread.taken_until <= *start;
        if fits_thread {
            thread.taken_until = *end;
        }
        let ending = match stretch.ending {
            Ending::Normal => "done",
            Ending::GaveUp => "gave_up",
            Ending::Evicted => "evicted",
            Ending::Open => "unfinished",
        };
        let amount = stretch.amount.filter(|amount| amount.is_finite());
        let amount = amount.map(|it| format!(r#","amount":{}"#, number(it))).unwrap_or_default();
        let args = format_args!(r#""ending":"{ending}"{amount}"#);
        if fits_thread {
            let rest = format_args!(r#""cat":"{category}","args":{{{args}}}"#);
            return self.put((Some(*start), Some(*end)), 'X', &name, (AGENTS, tid), rest);
        }
        self.async_pairs += 1;
        let (id, agent) = (self.async_pairs, Value::from(agent.to_string()));
        let track = if activity.is_guarded() { (RESOURCES, 0) } else { (AGENTS, tid) };
        let pair = format_args!(r#""cat":"{category}","id2":{{"local":"{id:#x}"}}"#);
        let rest = format_args!(r#"{pair},"args":{{{args},"agent":{agent}}}"#);
        self.put((Some(*start), None), 'b', &name, track, rest);
        self.put((Some(*end), None), 'e', &name, track, format_args!(r#"{pair},"args":{{}}"#));
    }

    pub(super) fn finish(
        mut self,
        tracker: &Tracker,
        now: Time,
        failure: Option<&Error>,
    ) -> Result<()> {
        tracker.open(now).for_each(|stretch| self.slice(&stretch));
        if let Some(failure) = failure {
            let message = Value::from(failure.to_string());
            let rest = format_args!(r#""s":"g","cat":"error","args":{{"message":{message}}}"#);
            self.put((Some(now), None), 'i', "error", (AGENTS, 0), rest);
        }
        self.file.finish(now, self.about)
    }
}

fn number(value: f64) -> Value {
    match value as i64 as f64 == value {
        true => json!(value as i64),
        false => Number::from_f64(value).map_or(Value::Null, Value::Number),
    }
}
