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
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::panic::{catch_unwind, set_hook};
use std::process::ExitCode;

const KINDS_OF_EVENT: usize = 21;
/// Parts of the names of figures that some model must bring above zero, in a period too.
const FIGURES: [&str; 8] =
    [".weight", ".within", ".at_least.", ".p95", ".wait[", "stay[", ".overtime", ".out_of_service"];

/// What the release's runs had in them.
#[derive(Default)]
struct Seen {
    events: BTreeMap<String, u64>,
    /// Each of `FIGURES`, and whether it was of a period.
    figures: BTreeSet<(&'static str, bool)>,
    warnings: usize,
}

impl Seen {
    fn add(&mut self, log: &log::Log) {
        for entry in log.entries.iter().filter(|entry| entry.is_event) {
            *self.events.entry(entry.verb.clone()).or_default() += 1;
        }
        let Some(report) = log.reports.last() else { return };
        self.warnings += report.warnings.len();
        for figure in report.figures.iter().filter(|figure| figure.value > Some(0.0)) {
            let parts = FIGURES.into_iter().filter(|part| figure.name.contains(part));
            self.figures.extend(parts.map(|part| (part, figure.period.is_some())));
        }
    }

    fn is_everything(&self) -> bool {
        self.events.len() >= KINDS_OF_EVENT
            && self.figures.len() == 2 * FIGURES.len()
            && self.warnings > 0
    }
}

fn main() -> ExitCode {
    draws::compare();
    // An agent's panic comes back as an error, and shrinking would print it hundreds of times.
    set_hook(Box::new(|_| {}));
    let (mut uses, mut seen) = (BTreeMap::<_, u64>::new(), Seen::default());
    let Some(seeds) = seeds() else {
        eprintln!("MEANWHILE_SEEDS must be a number of seeds, or a range such as 17..18");
        return ExitCode::FAILURE;
    };
    for seed in seeds.clone() {
        let model = generate::model(seed);
        let Ok(used) = check(&model, &mut seen) else {
            let complaint = |model: &Model| check(model, &mut Seen::default()).err();
            let model = model.shrunk(|model| complaint(model).is_some());
            let complaint = complaint(&model).unwrap_or("a second try agreed".to_owned());
            eprintln!("Seed {seed} differs. Its model shrinks to:\n\n{model}\n{complaint}");
            eprintln!("To run it alone, set MEANWHILE_SEEDS={seed}..{}", seed + 1);
            return ExitCode::FAILURE;
        };
        used.into_iter().for_each(|name| *uses.entry(name).or_default() += 1);
    }
    let models = seeds.end - seeds.start;
    println!(
        "{models} models agree, with {} warnings and these events: {:?}",
        seen.warnings, seen.events
    );
    uses.iter().for_each(|(name, count)| println!("{count} needed the allowance for {name}"));
    let parted: u64 = corrections::PARTINGS.iter().filter_map(|it| uses.get(it.name)).sum();
    if models >= 1000 && (!seen.is_everything() || parted > models / 5) {
        eprintln!(
            "Too little was compared: a kind of event or figure never came, or many runs parted"
        );
        eprintln!("The figures that came: {:?}", seen.figures);
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn seeds() -> Option<Range<u64>> {
    let given = std::env::var("MEANWHILE_SEEDS").unwrap_or("5000".to_owned());
    let (start, end) = given.split_once("..").unwrap_or(("0", &given));
    Some(start.parse().ok()?..end.parse().ok()?).filter(|seeds| !seeds.is_empty())
}

fn check(model: &Model, seen: &mut Seen) -> Result<Used, String> {
    let run = |name, run: fn(&Model, bool) -> log::Log, is_observed| {
        catch_unwind(|| run(model, is_observed)).map_err(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str);
            format!("{name}: {}", message.or(panic.downcast_ref().copied()).unwrap_or("a panic"))
        })
    };
    let released = run("released", released::interpreter::run, true)?;
    let today = run("today", today::interpreter::run, true)?;
    let unobserved = run("today, unobserved", today::interpreter::run, false)?;
    compare::observed_with_unobserved(&today, &unobserved)?;
    seen.add(&released);
    compare::released_with_today(model, &released, &today)
}
