//! Runs random models on the released core and on today's. They must give the same events, notes and
//! reports, apart from what `corrections` allows. `.ci/parts/differential.sh` builds and runs this.

mod compare;
mod corrections;
mod draws;
mod generate;
mod log;
mod model;

#[path = "."]
mod released {
    use meanwhile_released as meanwhile;
    pub mod interpreter;
}

#[path = "."]
#[expect(clippy::duplicate_mod, reason = "it is compiled once for each crate")]
mod today {
    use ::meanwhile;
    pub mod interpreter;
}

use compare::Used;
use model::Model;
use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{catch_unwind, set_hook};
use std::process::ExitCode;

const KINDS_OF_EVENT: usize = 17;

fn main() -> ExitCode {
    draws::compare();
    // An agent's panic comes back as an error, and shrinking would print it hundreds of times.
    set_hook(Box::new(|_| {}));
    let (mut uses, mut events) = (BTreeMap::<_, u64>::new(), BTreeMap::new());
    let Some(seeds) = seeds() else {
        eprintln!("MEANWHILE_SEEDS must be a number of seeds, or a range such as 17..18");
        return ExitCode::FAILURE;
    };
    for seed in seeds.clone() {
        let model = generate::model(seed);
        let Ok(used) = check(&model, &mut events) else {
            let complaint = |model: &Model| check(model, &mut BTreeMap::new()).err();
            let model = model.shrunk(|model| complaint(model).is_some());
            let complaint = complaint(&model).unwrap_or("a second try agreed".to_owned());
            eprintln!("Seed {seed} differs. Its model shrinks to:\n\n{model}\n{complaint}");
            eprintln!("To run it alone, set MEANWHILE_SEEDS={seed}..{}", seed + 1);
            return ExitCode::FAILURE;
        };
        used.into_iter().for_each(|name| *uses.entry(name).or_default() += 1);
    }
    let models = seeds.end - seeds.start;
    println!("{models} models agree, with these events: {events:?}");
    uses.iter().for_each(|(name, count)| println!("{count} needed the allowance for {name}"));
    let parted: u64 = corrections::PARTINGS.iter().filter_map(|it| uses.get(it.name)).sum();
    if models >= 1000 && (events.len() < KINDS_OF_EVENT || parted > models / 5) {
        eprintln!("Too little was compared: a kind of event never came, or many runs parted early");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn seeds() -> Option<Range<u64>> {
    let given = std::env::var("MEANWHILE_SEEDS").unwrap_or("5000".to_owned());
    let (start, end) = given.split_once("..").unwrap_or(("0", &given));
    Some(start.parse().ok()?..end.parse().ok()?).filter(|seeds| !seeds.is_empty())
}

/// Adds the release's events to `events`, by kind.
fn check(model: &Model, events: &mut BTreeMap<String, u64>) -> Result<Used, String> {
    let run = |name, run: fn(&Model, bool) -> log::Log, is_observed| {
        catch_unwind(|| run(model, is_observed)).map_err(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str);
            format!("{name}: {}", message.or(panic.downcast_ref().copied()).unwrap_or("a panic"))
        })
    };
    let mut released = run("released", released::interpreter::run, true)?;
    let mut today = run("today", today::interpreter::run, true)?;
    let unobserved = run("today, unobserved", today::interpreter::run, false)?;
    compare::observed_with_unobserved(&today, &unobserved)?;
    corrections::hide_new_events(&mut today.entries);
    if model.has_shifts() {
        corrections::hide_shift_agents(&mut released.entries);
        corrections::hide_shift_agents(&mut today.entries);
    }
    for entry in released.entries.iter().filter(|entry| entry.is_event) {
        *events.entry(entry.verb.clone()).or_default() += 1;
    }
    compare::released_with_today(model.ties, &released, &today)
}
