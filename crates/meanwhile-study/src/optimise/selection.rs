//! Choosing among designs that can all be tried, in rounds of a fixed size.
//!
//! 1. All have a first stage, and the leaders a long pilot, which shows any rare events.
//! 2. Screening drops those that are plainly worse, or plainly miss a constraint.
//! 3. The rest go on by Kim and Nelson's procedure, with Andradóttir and Kim's for constraints: each is
//!    dropped once it misses one, or is beaten by a design that is known to meet them all.
//!
//! The risk is shared by Bonferroni's bound, which holds with common random numbers.

use super::evidence::{Evidence, less};
use super::problem::Problem;
use super::trials::{Halt, Trials};
use crate::stats::{Boundary, Moments, number_text, screening_margin};

const PILOTS: usize = 5;
/// An event of 1 run in 50 is then missed 1 time in 150.
pub(super) const PILOT_RUNS: usize = 250;
pub(super) const LONGEST_STAGE: usize = 2_000;
/// The share of the risk that screening has.
const SCREENING: f64 = 0.2;
/// Only so many of the best drop others, which keeps the work in proportion to the designs.
const JUDGES: usize = 50;
/// No skew undoes a gap of so many standard errors.
const PLAIN: f64 = 10.0;

/// The places of those that have no fault: by how far they seem to miss the constraints, and then by the
/// objective.
pub(super) fn standings(
    problem: &Problem,
    all: &[(usize, Evidence)],
    places: &[usize],
    count: usize,
) -> Vec<usize> {
    let key = |place: usize| {
        let evidence = &all[place].1;
        let mean = |it: usize| evidence.mean(&problem.criteria[it], count.min(evidence.runs));
        let size = |it: usize| {
            Some(problem.criteria[it].bound.abs()).filter(|it| *it > 0.0).unwrap_or(1.0)
        };
        let misses = || (1..problem.criteria.len()).map(|it| mean(it) / size(it));
        (place, [misses().map(|it| it.max(0.0)).sum(), mean(0), misses().fold(f64::MIN, f64::max)])
    };
    let mut keys = places
        .iter()
        .filter(|it| all[**it].1.fault.is_none() && all[**it].1.runs > 0)
        .map(|it| key(*it))
        .collect::<Vec<_>>();
    keys.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal));
    keys.into_iter().map(|(place, _)| place).collect()
}

pub(super) struct Selection {
    pub(super) all: Vec<(usize, Evidence)>,
    /// The first replication.
    pub(super) first: u64,
    pub(super) first_stage: usize,
    pub(super) risk: f64,
    /// Whether a default tolerance may grow until the budget will do.
    pub(super) fits_budget: bool,
    /// One for each criterion, once they are known.
    pub(super) tolerances: Vec<f64>,
    /// Those that are still in the running, the best first.
    pub(super) alive: Vec<usize>,
    /// How many runs the data's skewness asks for, and how many the variances were taken from.
    pub(super) stage: (usize, usize),
    pub(super) pilot_runs: usize,
    /// Whether each has been found to miss a constraint.
    pub(super) misses: Vec<bool>,
}

/// What the pilots show of one criterion.
struct Spread {
    /// The greatest of their variances.
    greatest: f64,
    /// That of the leader or, for a constraint, of the one nearest to its bound.
    decisive: f64,
    /// For the means of those in doubt to be near normal.
    runs_needed: f64,
}

fn variance(values: &[f64]) -> f64 {
    Moments::of(values).variance()
}

impl Selection {
    pub(super) fn new(
        all: Vec<(usize, Evidence)>,
        (first, first_stage): (u64, usize),
        risk: f64,
        fits_budget: bool,
    ) -> Self {
        let (tolerances, alive, stage, pilot_runs, misses) = Default::default();
        Self {
            all,
            first,
            first_stage,
            risk,
            fits_budget,
            tolerances,
            alive,
            stage,
            pilot_runs,
            misses,
        }
    }

    /// It leaves one design alive, or none if none will do.
    pub(super) fn run(&mut self, trials: &mut Trials) -> Result<(), Halt> {
        // A design that turns out to have a fault may have dropped others, which then get another turn.
        while !self.attempt(trials)? {}
        Ok(())
    }

    fn extend(
        &mut self,
        trials: &mut Trials,
        places: &[usize],
        count: usize,
    ) -> Result<bool, Halt> {
        trials.extend(&mut self.all, places, (self.first, count))?;
        Ok(places.iter().all(|it| self.all[*it].1.fault.is_none()))
    }

    fn attempt(&mut self, trials: &mut Trials) -> Result<bool, Halt> {
        let (problem, everyone) = (trials.problem, (0..self.all.len()).collect::<Vec<_>>());
        let criteria = &problem.criteria;
        self.misses = vec![false; everyone.len()];
        self.extend(trials, &everyone, self.first_stage)?;
        self.alive = standings(problem, &self.all, &everyone, self.first_stage);
        let pilots = self.alive.iter().copied().take(PILOTS).collect::<Vec<_>>();
        self.pilot_runs = PILOT_RUNS.min(trials.budget / (4 * PILOTS)).max(self.first_stage);
        if pilots.is_empty() || !self.extend(trials, &pilots, self.pilot_runs)? {
            return Ok(pilots.is_empty());
        }
        let pilots = standings(problem, &self.all, &pilots, self.pilot_runs);
        let spreads =
            (0..criteria.len()).map(|it| self.spread(problem, &pilots, it)).collect::<Vec<_>>();
        let floors = spreads.iter().map(|it| it.greatest).collect::<Vec<_>>();
        let needed = spreads.iter().map(|it| it.runs_needed).fold(0.0, f64::max);
        let risk = self.risk / (self.all.len() + criteria.len() - 2).max(1) as f64;
        self.screen(problem, &floors, risk * SCREENING);

        let affordable = self.first_stage + trials.left() / (3 * self.alive.len().max(1));
        let stage = (needed.ceil() as usize)
            .clamp(2 * self.first_stage, LONGEST_STAGE.max(2 * self.first_stage))
            .min(affordable);
        self.stage = (needed.ceil() as usize, stage);
        let boundary = Boundary::new(risk * (1.0 - SCREENING), stage as u64);
        let reach = (stage + trials.left() / (2 * self.alive.len().max(1))) as u64;
        let tolerance = |(place, floor): (usize, &f64)| {
            let criterion = &criteria[place];
            let size = if place == 0 {
                self.all[pilots[0]].1.mean(criterion, self.pilot_runs)
            } else {
                criterion.bound
            };
            let least =
                if self.fits_budget { boundary.tolerance_within(2.0 * floor, reach) } else { 0.0 };
            let most = if place == 0 || size == 0.0 { f64::MAX } else { 0.1 * size.abs() };
            let usual =
                (0.01 * size.abs()).max(0.05 * spreads[place].decisive.sqrt()).min(most).max(least);
            let usual =
                if usual > 0.0 { number_text(usual, 2).parse().unwrap_or(usual) } else { 0.01 };
            criterion.tolerance.unwrap_or(if criterion.formula.has_metrics() { usual } else { 0.0 })
        };
        self.tolerances = floors.iter().enumerate().map(tolerance).collect();
        self.narrow(trials, boundary)
    }

    fn spread(&self, problem: &Problem, pilots: &[usize], place: usize) -> Spread {
        let (criterion, count) = (&problem.criteria[place], self.pilot_runs);
        let of = |it: &usize| {
            (self.all[*it].1.mean(criterion, count), self.all[*it].1.pulls(criterion, count))
        };
        let all = pilots.iter().map(of).collect::<Vec<_>>();
        let greatest = all.iter().map(|it| variance(&it.1)).fold(0.0, f64::max);
        let is_in_doubt =
            |gap: f64, pulls: &[f64]| gap.abs() <= PLAIN * (variance(pulls) / count as f64).sqrt();
        let (leader, mut series) = (&all[0], Vec::new());
        for (mean, pulls) in &all {
            let difference = less(pulls, &leader.1);
            if place > 0 {
                series.extend(is_in_doubt(*mean, pulls).then(|| pulls.clone()));
            } else if variance(&difference) > 0.0 && is_in_doubt(mean - leader.0, &difference) {
                series.extend([pulls.clone(), leader.1.clone()]);
                // A difference that is far too small to matter may be as skewed as it likes.
                series.extend(Some(difference).filter(|it| variance(it) > greatest / 20.0));
            }
        }
        let nearest =
            all.iter().min_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).filter(|_| place > 0);
        Spread {
            greatest,
            decisive: variance(&nearest.unwrap_or(leader).1),
            runs_needed: series
                .iter()
                .filter_map(|it| Moments::of(it).enough())
                .fold(0.0, f64::max),
        }
    }

    /// Each variance is at least the pilots' greatest, since a short first stage can miss a rare event.
    fn screen(&mut self, problem: &Problem, floors: &[f64], risk: f64) {
        let (count, criteria) = (self.first_stage, &problem.criteria);
        let errors = screening_margin(risk, count as u64) / (count as f64).sqrt();
        let mut judges = Vec::<(f64, Vec<f64>)>::new();
        self.alive.retain(|&place| {
            let evidence = &self.all[place].1;
            let verdict = |it: usize| {
                let margin =
                    errors * variance(&evidence.pulls(&criteria[it], count)).max(floors[it]).sqrt();
                let mean = evidence.mean(&criteria[it], count);
                (mean > margin, mean <= -margin)
            };
            let verdicts = (1..criteria.len()).map(verdict).collect::<Vec<_>>();
            let (mean, pulls) =
                (evidence.mean(&criteria[0], count), evidence.pulls(&criteria[0], count));
            let beats_it = |(best, theirs): &(f64, Vec<f64>)| {
                mean - best
                    > errors * variance(&less(&pulls, theirs)).max(floors[0]).sqrt()
                        + 1e-9 * mean.abs()
            };
            self.misses[place] = verdicts.iter().any(|it| it.0);
            let stays = !self.misses[place] && !judges.iter().any(beats_it);
            judges.extend(
                (stays && judges.len() < JUDGES && verdicts.iter().all(|it| it.1))
                    .then_some((mean, pulls)),
            );
            stays
        });
    }

    fn narrow(&mut self, trials: &mut Trials, boundary: Boundary) -> Result<bool, Halt> {
        let (problem, stage) = (trials.problem, self.stage.1);
        let criteria = &problem.criteria;
        // For each design: its pulls in the stage, and the constraints that are still open, with their variances.
        let (mut count, mut states) =
            (stage, vec![None::<(Vec<f64>, Vec<(usize, f64)>)>; self.all.len()]);
        loop {
            if !self.extend(trials, &self.alive.clone(), count)? {
                return Ok(false);
            }
            let margin = |it: usize, variance: f64| {
                boundary.margin(variance, self.tolerances[it], count as u64)
            };
            let (mut ranked, mut judges) =
                (standings(problem, &self.all, &self.alive, count), Vec::<(f64, usize)>::new());
            let mean = |place: usize, it: usize| self.all[place].1.mean(&criteria[it], count);
            ranked.sort_by(|a, b| mean(*a, 0).total_cmp(&mean(*b, 0)));
            ranked.retain(|&place| {
                let pulls = |it: usize| self.all[place].1.pulls(&criteria[it], stage);
                let (_, open) = states[place].get_or_insert_with(|| {
                    (pulls(0), (1..criteria.len()).map(|it| (it, variance(&pulls(it)))).collect())
                });
                open.retain(|&(it, variance)| mean(place, it) > -margin(it, variance));
                self.misses[place] =
                    open.iter().any(|&(it, variance)| mean(place, it) >= margin(it, variance));
                let (meets_all, own) = (open.is_empty(), mean(place, 0));
                let spread = |other: usize| {
                    states[place]
                        .as_ref()
                        .zip(states[other].as_ref())
                        .map_or(0.0, |(a, b)| variance(&less(&a.0, &b.0)))
                };
                let stays = !self.misses[place]
                    && !judges.iter().any(|(best, other)| own - best >= margin(0, spread(*other)));
                judges
                    .extend((stays && meets_all && judges.len() < JUDGES).then_some((own, place)));
                stays
            });
            self.alive = standings(problem, &self.all, &ranked, count);
            if ranked.len() == judges.len() && ranked.len() <= 1 {
                return Ok(true);
            }
            count += (count / 5).min(trials.left() / ranked.len()).max(1);
        }
    }
}
