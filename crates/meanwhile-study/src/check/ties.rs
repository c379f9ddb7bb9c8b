//! Whether results depend on the order of agents that are due at one instant.

use super::finding::differ;
use super::instant::first_that_mattered;
use super::{Finding, Watch};
use crate::base::{Result, aligned, printable};
use crate::experiment::{Experiment, Metric, Progress, ScenarioResult, Study};
use crate::model::Scenario;
use crate::stats::{Estimate, Moments, interval_cells, signed_cells};
use meanwhile::Ties;
use std::ops::ControlFlow;

const CONFIDENCE: f64 = 0.95;
const MOST_ROWS: usize = 15;
const LEGEND: &str = "\"shift\" is shuffled less usual, with intervals that all hold together at 95%; * marks one that \
excludes zero,\nwhich more replications will not average away. \"typical\" is the root mean square of a run's change, and \"seeds\"\nis \
the standard deviation across replications.";
const LIKE_CHANCE: &str = "No shift is beyond chance, so the order may only act as another seed would. It does so where\n\
agents draw from one stream: give each its own, and check again.";
const MEND: &str = "If the real system has a rule for who goes first, model it, as with a priority or a short pause.\n\
If it has none, study the model with";

/// One metric under both orders, in the replications that both completed.
struct Movement<'a> {
    metric: &'a Metric,
    /// The replications in which it differed.
    moved_in: Vec<u64>,
    changes: Moments,
    shift: Option<Estimate>,
    typical: f64,
    across_seeds: f64,
}

impl<'a> Movement<'a> {
    fn of(metric: &'a Metric, [usual, shuffled]: [&ScenarioResult; 2]) -> Self {
        let value = |result: &ScenarioResult, replication: &u64| {
            let row = result.replications().binary_search(replication).ok()?;
            Some(result.metric(&metric.name).and_then(|metric| metric.values[row]))
        };
        let pairs = usual
            .replications()
            .iter()
            .filter_map(|r| Some((*r, value(usual, r)?, value(shuffled, r)?)));
        let pairs = pairs.collect::<Vec<_>>();
        // What one order never measured is missing from its study, as a counter that stayed at zero is.
        let [lacks_usual, lacks_shuffled] =
            [usual, shuffled].map(|result| result.metric(&metric.name).is_none());
        let is_count = !metric.is_time
            && metric.values.iter().all(|value| value.is_some_and(|value| value.fract() == 0.0));
        let filled = |value: Option<f64>, lacks: bool| value.or((lacks && is_count).then_some(0.0));
        let pairs = pairs
            .into_iter()
            .map(|(r, a, b)| (r, filled(a, lacks_usual), filled(b, lacks_shuffled)))
            .collect::<Vec<_>>();

        let changes = pairs.iter().filter_map(|(_, a, b)| Some((*b)? - (*a)?)).collect::<Vec<_>>();
        let mut moments = Moments::default();
        changes.iter().for_each(|change| moments.add(*change));
        let (mut seeds, values) = (Moments::default(), pairs.iter().filter_map(|(_, a, _)| *a));
        values.clone().for_each(|value| seeds.add(value));
        Self {
            metric,
            moved_in: pairs.iter().filter(|(_, a, b)| differ(*a, *b)).map(|(r, ..)| *r).collect(),
            changes: moments,
            shift: None,
            typical: (changes.iter().map(|change| change * change).sum::<f64>()
                / changes.len().max(1) as f64)
                .sqrt(),
            across_seeds: (seeds.squares() / (values.count().max(2) - 1) as f64).sqrt(),
        }
    }

    fn is_biased(&self) -> bool {
        self.shift.is_some_and(|shift| shift.excludes_zero())
    }

    fn row(&self, unit: &str, runs: usize) -> Vec<String> {
        let figure =
            |mean: f64| interval_cells(Some(Estimate { mean, half_width: None, n: 1 }))[0].clone();
        let [shift, width] = signed_cells(self.shift);
        let ratio = self.typical / self.across_seeds;
        vec![
            format!(
                "  {}{}",
                self.metric.name,
                if self.metric.is_time { format!(" ({unit})") } else { String::new() }
            ),
            format!("{} of {runs}", self.moved_in.len()),
            shift,
            width,
            if self.is_biased() { "*" } else { "" }.to_owned(),
            figure(self.typical),
            figure(self.across_seeds),
            if ratio < 1e6 { format!("{ratio:.2}") } else { "-".to_owned() },
        ]
    }
}

/// # Errors
/// If the model fails in the usual order.
pub fn shuffle_ties(scenario: &Scenario, replications: u64, watch: &mut Watch) -> Result<Finding> {
    let mut shuffled = scenario.clone();
    // A model that shuffles already does so from 0, unless it is told otherwise.
    let is_first_shuffle = scenario.settings_json()["ties"] == "shuffled:1";
    shuffled.settings.ties = Some(Ties::Shuffled(if is_first_shuffle { 2 } else { 1 }));
    let usual_study = study(scenario, replications, 0.0, watch)?;
    usual_study.check_complete()?;
    let shuffled_study = study(&shuffled, replications, 0.5, watch)?;
    let results = [&usual_study.scenarios()[0], &shuffled_study.scenarios()[0]];

    let new =
        results[1].metrics().iter().filter(|metric| results[0].metric(&metric.name).is_none());
    let metrics = results[0].metrics().iter().chain(new).collect::<Vec<_>>();
    let movements = metrics.iter().map(|metric| Movement::of(metric, results));
    let mut moved = movements.filter(|movement| !movement.moved_in.is_empty()).collect::<Vec<_>>();
    // Bonferroni's bound, so that chance stars none of them in 95% of checks.
    let level = 1.0 - (1.0 - CONFIDENCE) / moved.len() as f64;
    moved.iter_mut().for_each(|movement| movement.shift = movement.changes.estimate(level));
    let interest = |movement: &Movement| (movement.metric.is_headline, movement.is_biased());
    moved.sort_by_key(|it| std::cmp::Reverse(interest(it)));

    let failed = shuffled_study.failures().first().map(|failure| (failure.replication, None));
    let first_moved = moved.first().map(|first| (first.moved_in[0], Some(&*first.metric.name)));
    let Some((replication, metric)) = failed.or(first_moved) else {
        let text = match metrics.len() {
            0 => format!(
                "Independent of tie order: no run of {replications} failed when ties were shuffled, but the model measures nothing."
            ),
            count => format!(
                "Independent of tie order: yes. Shuffling ties moved none of {count} metrics in {replications} replications."
            ),
        };
        return Ok(Finding { text, is_fault: false });
    };
    let runs = [scenario, &shuffled].map(|scenario| scenario.replication(replication));
    let mut paragraphs = vec![match moved.len() {
        0 => "Independent of tie order: NO.".to_owned(),
        count => format!(
            "Independent of tie order: NO. Shuffling ties moved {count} of {} metrics.",
            metrics.len()
        ),
    }];
    paragraphs.extend(shuffled_study.failures().first().map(|failure| {
        let (count, error) = (shuffled_study.failures().len(), printable(&failure.error));
        format!("Shuffling made {count} of {replications} runs fail, the first thus:\n  {error}")
    }));
    if !moved.is_empty() {
        paragraphs.extend([
            table(&moved, &usual_study.header.unit, results[1].replications().len()),
            LEGEND.to_owned(),
        ]);
    }
    paragraphs.push(first_that_mattered(&runs, metric, watch)?);
    let [trace, ties] = ["trace", "ties"].map(|name| scenario.model.flag(name));
    paragraphs.push(format!(
        "To see both runs:\n  {} {trace}\n  {} {trace}",
        runs[0].command_line(),
        runs[1].command_line()
    ));
    let is_like_chance = failed.is_none() && !moved.iter().any(Movement::is_biased);
    paragraphs.extend(is_like_chance.then(|| LIKE_CHANCE.to_owned()));
    paragraphs.push(format!("{MEND} {ties}=shuffled."));
    Ok(Finding { text: paragraphs.join("\n\n"), is_fault: true })
}

/// `done_before` is the share of the check that earlier studies were.
fn study(
    scenario: &Scenario,
    replications: u64,
    done_before: f64,
    watch: &mut Watch,
) -> Result<Study> {
    let mut interrupt = Ok(());
    let study = Experiment::new(scenario.clone()).replications(replications).run_with(
        |Progress { done, total }| {
            if interrupt.is_ok() {
                interrupt =
                    watch(Some(done_before + done as f64 / total as f64 / 2.0), "shuffling ties");
            }
            if interrupt.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    );
    interrupt.and(study)
}

fn table(moved: &[Movement], unit: &str, runs: usize) -> String {
    let headings = ["", "moved in", "shift", "", "", "typical", "seeds", "typical/seeds"];
    let mut rows = vec![headings.map(str::to_owned).to_vec()];
    rows.extend(moved.iter().take(MOST_ROWS).map(|movement| movement.row(unit, runs)));
    rows.extend(
        (moved.len() > MOST_ROWS).then(|| vec![format!("  and {} more", moved.len() - MOST_ROWS)]),
    );
    aligned("<>>++>>>", &rows)
}
