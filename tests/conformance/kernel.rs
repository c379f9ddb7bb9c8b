//! Random programs, against what PicoLisp 25.8 does with them.

use crate::{compare, not_understood};
use meanwhile::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    #[serde(rename = "name")]
    _name: String,
    agents: Vec<Program>,
    host: Vec<HostOp>,
    steps: Vec<Step>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Program {
    name: String,
    ops: Vec<Op>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HostOp {
    before_step: usize,
    op: (Verb, String, i64),
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Op {
    Pause(PauseWord, Option<u64>, Vec<String>),
    Send(Verb, String, i64),
    Yield([YieldWord; 1]),
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum PauseWord {
    Pause,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum YieldWord {
    Yield,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verb {
    Event,
    Wake,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Step {
    now: f64,
    resumed: Vec<(f64, String, Value)>,
}

#[derive(Default)]
struct World {
    signals: RefCell<BTreeMap<String, Signal>>,
    agents: RefCell<BTreeMap<String, Agent>>,
    resumed: RefCell<Vec<(f64, String, Value)>>,
}

impl World {
    fn signal(&self, name: &str) -> Signal {
        self.signals
            .borrow_mut()
            .entry(name.to_owned())
            .or_insert_with(|| Signal::new(name))
            .clone()
    }

    fn send(&self, verb: Verb, target: &str, value: i64) {
        match verb {
            Verb::Event => _ = self.signal(target).event_with(value),
            Verb::Wake => _ = self.agents.borrow()[target].wake_with(value),
        }
    }
}

async fn agent(world: Rc<World>, program: Program) {
    for op in program.ops {
        let resumed = match op {
            Op::Pause(PauseWord::Pause, delay, names) => {
                let signals: Vec<Signal> = names.iter().map(|name| world.signal(name)).collect();
                pause((delay, &signals)).await
            }
            Op::Yield([YieldWord::Yield]) => yield_now().await,
            Op::Send(verb, target, value) => {
                world.send(verb, &target, value);
                continue;
            }
        };
        let why = match resumed.reason() {
            Reason::Elapsed => json!("elapsed"),
            Reason::Yielded => json!("yielded"),
            _ => json!(resumed.value::<i64>()),
        };
        world.resumed.borrow_mut().push((now().as_f64(), program.name.clone(), why));
    }
}

pub fn replay(case: Value) -> Result<(), String> {
    let case = Case::deserialize(case).map_err(not_understood)?;
    let mut sim = Sim::builder().ties(Ties::ByName).build();
    let world = Rc::new(World::default());
    for program in case.agents {
        let name = program.name.clone();
        let handle = sim.spawn(&name, agent(world.clone(), program));
        world.agents.borrow_mut().insert(name, handle);
    }
    let mut steps = Vec::new();
    for index in 0..case.steps.len() {
        for HostOp { op, .. } in case.host.iter().filter(|op| op.before_step == index) {
            sim.enter(|| world.send(op.0, &op.1, op.2));
        }
        sim.step().map_err(|error| error.to_string())?;
        steps.push(Step { now: sim.now().as_f64(), resumed: world.resumed.take() });
    }
    compare("step", &steps, &case.steps)
}
