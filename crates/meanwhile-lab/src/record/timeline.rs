//! `--timeline`: the Trace Event Format's JSON object, as Perfetto reads it.
//!
//! Each agent is a thread of one process. The format wants a thread's slices to nest, so holds, and
//! any wait that overlaps another, are pairs of async events instead.

use super::OutputFile;
use super::stretches::{Activity, Edge, Ending, Stretch, Tracker};
use crate::base::{Error, Result};
use crate::model::Scenario;
use meanwhile::Time;
use meanwhile::trace::{Event, EventKind};
use serde_json::{Number, Value, json};
use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

const VERSION: u32 = 1;
/// Process ids.
const AGENTS: u32 = 1;
const RESOURCES: u32 = 2;
/// Perfetto counts nanoseconds in 63 bits.
const LONGEST_TRACE: Duration = Duration::from_nanos(i64::MAX as u64);

pub(super) struct TimelineFile {
    file: OutputFile,
    about: Value,
    microseconds_per_unit: f64,
    is_empty: bool,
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

impl TimelineFile {
    pub(super) fn new(mut file: OutputFile, scenario: &Scenario) -> Self {
        let unit = scenario.program.unit.duration().as_secs_f64();
        let length = scenario.settings.until.map_or(0.0, Time::as_f64) * unit;
        let microseconds_per_unit =
            if length < LONGEST_TRACE.as_secs_f64() { unit * 1e6 } else { 1e3 };
        let mut about = json!({ "format": "meanwhile-timeline", "version": VERSION });
        scenario.json().into_iter().for_each(|(name, value)| about[name] = value);
        about["microseconds_per_unit"] = json!(microseconds_per_unit);
        file.put(b"{\"traceEvents\":[");
        let mut trace = Self {
            file,
            about,
            microseconds_per_unit,
            is_empty: true,
            async_pairs: 0,
            threads: HashMap::new(),
            ended: None,
            counters: HashMap::new(),
        };
        for (pid, name) in [(AGENTS, "Agents"), (RESOURCES, "Resources")] {
            trace.put(&json!({ "ph": "M", "name": "process_name", "pid": pid, "tid": 0, "args": { "name": name } }));
        }
        trace
    }

    /// Whole microseconds where those are fine enough, so that neighbours meet exactly.
    fn microseconds(&self, time: Time) -> f64 {
        let exact = time.as_f64() * self.microseconds_per_unit;
        if self.microseconds_per_unit >= 1e6 { exact.round() } else { (exact * 1e3).round() / 1e3 }
    }

    fn stamp(&self, time: Time) -> Value {
        number(self.microseconds(time))
    }

    fn put(&mut self, event: &Value) {
        self.file.put(if std::mem::take(&mut self.is_empty) { b"\n" } else { b",\n" });
        serde_json::to_writer(&mut self.file, event).expect("the file keeps its errors");
    }

    pub(super) fn event(&mut self, event: &Event) {
        if let Some(ended) = self.ended.take() {
            self.threads.remove(&ended);
        }
        let tid = event.agent.as_ref().map_or(0, |agent| agent.id.number());
        match (event.kind, &event.agent) {
            (EventKind::Spawn, Some(agent)) => {
                self.threads.insert(tid, Thread::default());
                self.put(&json!({
                    "ph": "M", "name": "thread_name", "pid": AGENTS, "tid": tid,
                    "args": { "name": agent.name },
                }));
            }
            (EventKind::End | EventKind::Cancel, _) => self.ended = Some(tid),
            // These show as the edges of slices.
            (EventKind::Resume | EventKind::Pause | EventKind::Queue, _) => {}
            (EventKind::Acquire | EventKind::Release, _) => {}
            (kind, _) => self.put(&json!({
                "ph": "i", "s": "t", "cat": kind.to_string(),
                "name": format!("{kind} {}", event.subject.as_deref().unwrap_or_default()),
                "pid": AGENTS, "tid": tid, "ts": self.stamp(event.time),
                "args": event.amount.map_or_else(|| json!({}), |amount| json!({ "amount": number(amount) })),
            })),
        }
    }

    pub(super) fn stretch(&mut self, edge: Edge, stretch: &Stretch) {
        let sign = if edge == Edge::Begin { 1.0 } else { -1.0 };
        match (stretch.activity, &stretch.subject) {
            (Activity::Queue, Some(name)) => self.count(name, "waiting", sign, stretch.end),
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
        let args = json!({ what: number(*total) });
        let ts = self.stamp(now);
        self.put(&json!({ "ph": "C", "name": &**name, "pid": RESOURCES, "tid": 0, "ts": ts, "args": args }));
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
            (Activity::Listen | Activity::Queue, _) => ("wait", format!("wait for {subject}")),
            (Activity::Pause, []) => ("pause", "pause".to_owned()),
            (Activity::Pause, holds) => {
                ("pause", format!("use {}", holds[..holds.len().min(4)].join(", ")))
            }
        };
        let fits_thread = *activity != Activity::Hold && thread.taken_until <= *start;
        if fits_thread {
            thread.taken_until = *end;
        }
        let ending = match stretch.ending {
            Ending::Normal => "done",
            Ending::GaveUp => "gave_up",
            Ending::Evicted => "evicted",
            Ending::Open => "unfinished",
        };
        let mut event = json!({
            "ph": "X", "cat": category, "name": name, "pid": AGENTS, "tid": tid,
            "ts": self.stamp(*start), "args": { "ending": ending },
        });
        if let Some(amount) = stretch.amount.filter(|amount| amount.is_finite()) {
            event["args"]["amount"] = number(amount);
        }
        if fits_thread {
            let length = self.microseconds(*end) - self.microseconds(*start);
            event["dur"] = number((length * 1e3).round() / 1e3);
            return self.put(&event);
        }
        self.async_pairs += 1;
        if *activity == Activity::Hold {
            (event["pid"], event["tid"]) = (json!(RESOURCES), json!(0));
        }
        event["id2"] = json!({ "local": format!("{:#x}", self.async_pairs) });
        (event["ph"], event["args"]["agent"]) = (json!("b"), json!(agent.to_string()));
        self.put(&event);
        (event["ph"], event["ts"], event["args"]) = (json!("e"), self.stamp(*end), json!({}));
        self.put(&event);
    }

    pub(super) fn finish(
        mut self,
        tracker: &Tracker,
        now: Time,
        failure: Option<&Error>,
    ) -> Result<()> {
        tracker.open(now).for_each(|stretch| self.slice(&stretch));
        if let Some(failure) = failure {
            self.put(&json!({
                "ph": "i", "s": "g", "cat": "error", "name": "error", "pid": AGENTS, "tid": 0,
                "ts": self.stamp(now), "args": { "message": failure.to_string() },
            }));
        }
        self.file.write_whole(&format!("\n],\"otherData\":{}}}\n", self.about))
    }
}

fn number(value: f64) -> Value {
    match value as i64 as f64 == value {
        true => json!(value as i64),
        false => Number::from_f64(value).map_or(Value::Null, Value::Number),
    }
}
