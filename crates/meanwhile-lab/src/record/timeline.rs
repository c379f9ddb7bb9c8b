//! `--timeline`: the Trace Event Format's JSON object, as Perfetto reads it.
//!
//! Each agent is a thread of one process. The format wants a thread's slices to nest, so holds, and
//! any wait that overlaps another, are pairs of async events instead.

use super::OutputFile;
use super::stretches::{Activity, Edge, Ending, Stretch, Tracker};
use super::trace_file::TraceFile;
use crate::base::{Error, Result};
use crate::model::Scenario;
use meanwhile::Time;
use meanwhile::trace::{Event, EventKind};
use serde_json::{Number, Value, json};
use std::collections::HashMap;
use std::rc::Rc;

const VERSION: u32 = 1;
/// Process ids.
const AGENTS: u32 = 1;
const RESOURCES: u32 = 2;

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
        let mut file = TraceFile::new(file, scenario.program.unit, scenario.settings.until);
        for (pid, name) in [(AGENTS, "Agents"), (RESOURCES, "Resources")] {
            let event = json!({
                "ph": "M", "name": "process_name", "pid": pid, "tid": 0, "args": { "name": name },
            });
            file.put((None, None), &event);
        }
        let about = scenario.document("meanwhile-timeline", VERSION);
        let (threads, counters) = Default::default();
        Self { file, about, async_pairs: 0, threads, ended: None, counters }
    }

    fn put(&mut self, time: Time, event: &Value) {
        self.file.put((Some(time), None), event);
    }

    pub(super) fn event(&mut self, event: &Event) {
        if let Some(ended) = self.ended.take() {
            self.threads.remove(&ended);
        }
        let tid = event.agent.as_ref().map_or(0, |agent| agent.id.number());
        match (event.kind, &event.agent) {
            (EventKind::Spawn, Some(agent)) => {
                self.threads.insert(tid, Thread::default());
                self.file.put((None, None), &json!({
                    "ph": "M", "name": "thread_name", "pid": AGENTS, "tid": tid,
                    "args": { "name": agent.name },
                }));
            }
            (EventKind::End | EventKind::Cancel, _) => self.ended = Some(tid),
            // These show as the edges of slices.
            (EventKind::Resume | EventKind::Pause | EventKind::Queue, _) => {}
            (EventKind::Acquire | EventKind::Release, _) => {}
            (kind, _) => self.put(event.time, &json!({
                "ph": "i", "s": "t", "cat": kind.to_string(),
                "name": format!("{kind} {}", event.subject.as_deref().unwrap_or_default()),
                "pid": AGENTS, "tid": tid,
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
        let event = json!({ "ph": "C", "name": &**name, "pid": RESOURCES, "tid": 0, "args": args });
        self.put(now, &event);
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
            "args": { "ending": ending },
        });
        if let Some(amount) = stretch.amount.filter(|amount| amount.is_finite()) {
            event["args"]["amount"] = number(amount);
        }
        if fits_thread {
            return self.file.put((Some(*start), Some(*end)), &event);
        }
        self.async_pairs += 1;
        if *activity == Activity::Hold {
            (event["pid"], event["tid"]) = (json!(RESOURCES), json!(0));
        }
        event["id2"] = json!({ "local": format!("{:#x}", self.async_pairs) });
        (event["ph"], event["args"]["agent"]) = (json!("b"), json!(agent.to_string()));
        self.put(*start, &event);
        (event["ph"], event["args"]) = (json!("e"), json!({}));
        self.put(*end, &event);
    }

    pub(super) fn finish(
        mut self,
        tracker: &Tracker,
        now: Time,
        failure: Option<&Error>,
    ) -> Result<()> {
        tracker.open(now).for_each(|stretch| self.slice(&stretch));
        if let Some(failure) = failure {
            self.put(
                now,
                &json!({
                    "ph": "i", "s": "g", "cat": "error", "name": "error", "pid": AGENTS, "tid": 0,
                    "args": { "message": failure.to_string() },
                }),
            );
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
