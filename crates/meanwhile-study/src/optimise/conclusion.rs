//! From a selection to figures that can be trusted: the choice and its rivals, on fresh replications.

use super::decision::{Choice, Goal, Standing, Verdict};
use super::evidence::{Evidence, Fault, less};
use super::selection::{LONGEST_STAGE, PILOT_RUNS, Selection, standings};
use super::trials::{Halt, Trials};
use crate::base::{Result, abridged, counted, printable};
use crate::experiment::{Shown, Study};
use crate::results::{Header, RunId, Runs, ScenarioHeader};
use crate::stats::{Estimate, Moments, critical_value};
use meanwhile::monitor::Pooling;
use serde_json::{Map, Value, json};

pub(super) const MOST_RIVALS: usize = 8;
pub(super) const FRESH_RUNS: usize = 200;

/// The designs that will be shown, the first choice first.
pub(super) struct Shortlist {
    pub(super) all: Vec<(usize, Evidence)>,
    /// The first of their replications, if those are fresh.
    pub(super) fresh: Option<u64>,
}

fn error_of(pulls: &[f64]) -> f64 {
    (Moments::of(pulls).variance() / pulls.len() as f64).sqrt()
}

/// How far a constraint is missed, at the two ends of its figure's interval.
fn excess((figure, goal): (&Estimate, &Goal)) -> (f64, f64) {
    let miss = (figure.mean - goal.bound) * if goal.wants_more { -1.0 } else { 1.0 };
    let (miss, width) = (miss - 1e-9 * goal.bound.abs(), figure.half_width.unwrap_or(0.0));
    (miss - width, miss + width)
}

fn edge_warning((figure, goal): (&Estimate, &Goal)) -> String {
    format!(
        "the choice is at the edge of `{}`, with {}, and may miss it by up to its tolerance. To be safe, \
         move the bound by that much",
        goal.text.trim(),
        super::wording::figure(*figure).join(" ").trim()
    )
}

impl Shortlist {
    /// The leader, those that were too near it to tell, the next, and the better one that came nearest to
    /// the constraints.
    pub(super) fn of(selection: &Selection, trials: &Trials) -> Self {
        let (all, objective) = (&selection.all, &trials.problem.criteria[0]);
        let ranked =
            standings(trials.problem, all, &(0..all.len()).collect::<Vec<_>>(), usize::MAX);
        let Some(&leader) =
            selection.alive.iter().find(|it| all[**it].1.fault.is_none()).or(ranked.first())
        else {
            return Self { all: Vec::new(), fresh: None };
        };
        let is_near = |place: &usize| {
            let (own, best) = (&all[*place].1, &all[leader].1);
            let count = own.runs.min(best.runs);
            let gap = own.mean(objective, count) - best.mean(objective, count);
            let error =
                error_of(&less(&own.pulls(objective, count), &best.pulls(objective, count)));
            gap <= selection.tolerances.first().unwrap_or(&0.0)
                + 2.0 * error
                + 1e-9 * best.mean(objective, count).abs()
        };
        let may_meet =
            |place: &&usize| **place != leader && selection.misses.get(**place) != Some(&true);
        let (mut near, far): (Vec<usize>, Vec<usize>) =
            ranked.iter().filter(may_meet).partition(|it| is_near(it));
        // Those that lasted longest are the likeliest to be as good.
        near.sort_by_key(|it| std::cmp::Reverse(all[*it].1.runs));
        let next = far.first().or(ranked.iter().find(|it| **it != leader && near.is_empty()));
        let value = |place: usize| all[place].1.mean(objective, all[place].1.runs);
        let missed = ranked.iter().find(|it| {
            selection.misses.get(**it) == Some(&true)
                && value(**it) < value(leader)
                && Some(*it) != next
        });
        let rivals = near.into_iter().chain(next.copied()).take(MOST_RIVALS);
        let places = [leader].into_iter().chain(rivals).chain(missed.copied());
        Self { all: places.map(|place| all[place].clone()).collect::<Vec<_>>(), fresh: None }
    }

    /// The same designs on replications that had no part in choosing them, as far as the budget goes.
    pub(super) fn afresh(&self, trials: &mut Trials, wanted: usize) -> Result<Self, Halt> {
        let mut all =
            self.all.iter().map(|(design, _)| (*design, trials.blank(*design))).collect::<Vec<_>>();
        all.truncate((trials.left() / 20).max(1));
        let (first, count) = (trials.fresh(), wanted.min(trials.left() / all.len().max(1)));
        if count < 2 {
            return Err(Halt::Budget);
        }
        let places = (0..all.len()).collect::<Vec<_>>();
        trials.extend(&mut all, &places, (first, count))?;
        Ok(Self { all, fresh: Some(first) })
    }

    /// Also gives the warnings of the first choice's own runs.
    pub(super) fn choices(
        &self,
        trials: &Trials,
        header: &Header,
        goals: &[Goal],
        verdict: Verdict,
    ) -> Result<(Vec<Choice>, Vec<String>)> {
        let (criteria, confidence, mut warnings) =
            (&trials.problem.criteria, header.plan.confidence, Vec::new());
        let width = |pulls: &[f64]| {
            (pulls.len() > 1)
                .then(|| critical_value(confidence, pulls.len() as u64 - 1) * error_of(pulls))
        };
        let mut choices = Vec::new();
        for (design, evidence) in self.all.iter().filter(|it| it.1.fault.is_none()) {
            let (runs, best) = (evidence.runs, &self.all[0].1);
            let estimate = |criterion| {
                let mean = evidence.mean(criterion, runs) * criterion.sign + criterion.bound;
                Estimate {
                    mean: mean + 0.0,
                    half_width: width(&evidence.pulls(criterion, runs)),
                    n: runs as u64,
                }
            };
            let mut figures = criteria.iter().map(estimate).collect::<Vec<_>>();
            let (objective, count) = (figures.remove(0), runs.min(best.runs));
            let gap = evidence.mean(&criteria[0], count) - best.mean(&criteria[0], count);
            let margin = width(&less(
                &evidence.pulls(&criteria[0], count),
                &best.pulls(&criteria[0], count),
            ))
            .unwrap_or(0.0);
            let (label, scenario) =
                (trials.designs[*design].label.clone(), trials.scenarios[*design].clone());
            let bounds = || figures.iter().zip(&goals[1..]);
            let may_meet = bounds().all(|it| excess(it).0 <= 0.0);
            let rounding = 1e-9 * objective.mean.abs();
            let is_better = gap + margin < -goals[0].tolerance.unwrap_or(0.0) - rounding;
            let standing = match () {
                _ if choices.is_empty() => Standing::First,
                _ if !may_meet => Standing::Misses,
                _ if gap > margin.max(goals[0].tolerance.unwrap_or(0.0)) + rounding => {
                    Standing::Worse
                }
                _ if gap > margin + rounding => Standing::AsGood,
                _ if is_better
                    && bounds().any(|it| excess(it).1 + it.1.tolerance.unwrap_or(0.0) > 0.0) =>
                {
                    Standing::AtTheEdge
                }
                _ => Standing::Tied,
            };
            let doubts = match (standing, verdict) {
                _ if self.fresh.is_none() => Vec::new(),
                (Standing::Tied, _) if is_better => vec![format!(
                    "on the fresh replications, {label} does better than the choice. Run again with another seed"
                )],
                (Standing::First, Verdict::Best | Verdict::BestOfTried) => {
                    bounds().filter(|it| excess(*it).1 > 0.0).map(edge_warning).collect()
                }
                (Standing::First, Verdict::NoneMeets) if may_meet => vec![format!(
                    "{label} is too near a bound to be sure that it misses. Give that constraint a smaller tolerance, with +-"
                )],
                _ => Vec::new(),
            };
            warnings.extend(doubts.iter().map(|it| printable(it)));
            let study = self
                .fresh
                .map(|first| study_of(trials, header, (*design, first), runs))
                .transpose()?;
            let (mut headlines, mut pooled) = (Vec::new(), Map::new());
            if let Some(study) = &study {
                let metrics = study.scenarios()[0].metrics();
                let is_main =
                    |it: &&Shown| it.label.is_some() || metrics[it.place].definition.is_some();
                for shown in study.shown().iter().filter(is_main) {
                    let metric = &metrics[shown.place];
                    headlines.extend(
                        goals
                            .iter()
                            .all(|it| it.title != metric.name)
                            .then(|| (shown.title(metric), shown.scaled(metric.pooled))),
                    );
                }
                let figure =
                    |it: Estimate| json!({ "value": it.mean, "half_width": it.half_width });
                pooled.extend(
                    metrics.iter().filter_map(|it| Some((it.name.clone(), figure(it.pooled?)))),
                );
                if choices.is_empty() {
                    warnings.extend_from_slice(study.warnings());
                    warnings.extend(study.check_definitions().err().map(|it| it.to_string()));
                }
            }
            let titles = choices.first().map(|first: &Choice| first.headlines.len());
            headlines.resize(titles.unwrap_or(headlines.len()), Default::default());
            choices.push(Choice {
                label,
                scenario,
                objective,
                constraints: figures,
                standing,
                headlines,
                pooled: Value::Object(pooled),
            });
        }
        Ok((choices, warnings))
    }
}

fn study_of(
    trials: &Trials,
    header: &Header,
    (design, first): (usize, u64),
    count: usize,
) -> Result<Study> {
    let (mut header, mut runs, scenario) =
        (header.clone(), Runs::default(), &trials.scenarios[design]);
    header.scenarios = vec![ScenarioHeader {
        label: trials.designs[design].label.clone(),
        params: scenario.params.json(),
    }];
    (header.settings["replication"], header.plan.replications) = (first.into(), count as u64);
    for replication in first..first + count as u64 {
        let record = trials.runs.get(RunId { scenario: design, replication });
        record
            .into_iter()
            .for_each(|record| runs.insert(RunId { scenario: 0, replication }, &record));
    }
    let mut study = Study::new(header, &runs, false, 1)?;
    study.headlines.clone_from(&scenario.model.headlines);
    Ok(study)
}

/// Of designs that could not be chosen, and of data that are far from normal.
pub(super) fn cautions(
    tried: &[&(usize, Evidence)],
    selection: &Selection,
    trials: &Trials,
) -> Vec<String> {
    let value = |it: &Evidence| it.mean(&trials.problem.criteria[0], it.runs);
    let leader = selection.alive.first().map_or(0.0, |it| value(&selection.all[*it].1));
    // Those nearest to the choice are the ones whose absence decides it.
    let mut faulty = tried
        .iter()
        .filter(|it| it.1.fault.is_some())
        .map(|it| ((value(&it.1) - leader).abs(), it))
        .collect::<Vec<_>>();
    faulty.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut kinds = Vec::<(&Fault, Vec<String>)>::new();
    for (_, (design, evidence)) in faulty {
        let Some(fault) = &evidence.fault else { continue };
        let label = printable(&trials.designs[*design].label);
        match kinds.iter_mut().find(|(known, _)| known.kind == fault.kind) {
            Some((_, labels)) => labels.push(label),
            None => kinds.push((fault, vec![label])),
        }
    }
    let mut warnings = kinds
        .iter()
        .map(|(Fault { text: fault, .. }, labels)| {
            let all = if labels.len() > 1 {
                format!(": {}", abridged(labels.iter().cloned(), "; "))
            } else {
                String::new()
            };
            format!(
                "{} could not be chosen{all}. With {}, {fault}",
                counted(labels.len(), "design"),
                labels[0]
            )
        })
        .collect::<Vec<_>>();
    if trials.reused() == Some(0) {
        warnings.push("none of the runs given for reuse was of use. Their study must have had the same parameters".to_owned());
    }
    let (needed, stage) = selection.stage;
    if needed > stage {
        let more = if stage < LONGEST_STAGE {
            "the budget".to_owned()
        } else {
            format!("the replications to {}", needed.div_ceil(2))
        };
        warnings.push(format!(
            "the runs' figures are far from normal, as with a rare and large cost. They call for a first stage of {needed} \
             runs and had {stage}, so the choice is less sure than is claimed. Raise {more}, or make the runs longer"
        ));
    } else if needed > PILOT_RUNS {
        warnings.push(format!(
            "the runs' figures are far from normal, as with a rare and large cost, so the first stage was raised to {stage} \
             runs. Longer runs would make the choice surer"
        ));
    } else if (1..PILOT_RUNS).contains(&selection.pilot_runs) && stage > 0 {
        warnings.push(format!(
            "the budget allowed only {} runs of each leader in which to look for rare events",
            selection.pilot_runs
        ));
    }
    let is_averaged = |pooling| matches!(pooling, Pooling::PerRun | Pooling::Weighted);
    for metric in trials.metrics.iter().filter(|it| !is_averaged(it.pooling())) {
        warnings.push(format!(
            "{} is taken as the mean of each run's own, which is milder than that of all their data. For a share of \
             everyone, set a target and use its `.within`",
            metric.name
        ));
    }
    warnings
}
