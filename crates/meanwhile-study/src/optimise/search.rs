//! Finalists from too many designs to try: some at random, and then the neighbours of the best so far.
//! It proves nothing, and only has to bring good designs to the selection.

use super::evidence::Evidence;
use super::selection::standings;
use super::space::Point;
use super::trials::{Halt, Trials};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::HashSet;

const MOST_DESIGNS: usize = 5_000;
const MOST_FINALISTS: usize = 40;
const PARENTS: usize = 8;
/// How many generations may go by with no new leader.
const PATIENCE: usize = 15;

/// The designs that are entered already have their turn first. `all` gains each one that is tried, and
/// the finalists are places in it.
pub(super) fn search(
    trials: &mut Trials,
    all: &mut Vec<(usize, Evidence)>,
    (seed, first): (u64, u64),
) -> Result<Vec<usize>, Halt> {
    let (allowance, space) = (trials.budget * 2 / 5, &trials.problem.space);
    let replications = (allowance / 1_000).clamp(2, 10);
    let most = (allowance / replications).min(MOST_DESIGNS);
    let (brood, mut random) = ((most / 40).clamp(4, 50), Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut seen = HashSet::<Point>::from_iter(trials.designs.iter().map(|it| it.point.clone()));
    let (mut ranked, mut stale, mut wanted) = (Vec::<usize>::new(), 0, (most / 5).min(500));
    while stale < PATIENCE && (all.is_empty() || all.len() < most) {
        let room = wanted.min(most.saturating_sub(all.len()));
        for _ in 0..20 * room {
            let [one, other] = [(); 2].map(|()| random.random_range(0..PARENTS as u32) as usize);
            let point = match ranked.get(one.min(other)) {
                Some(parent) => space.near(&trials.designs[all[*parent].0].point, &mut random),
                None => space.any(&mut random),
            };
            if trials.designs.len() >= all.len() + room {
                break;
            } else if let Some(point) = point.filter(|it| seen.insert(it.clone())) {
                trials.enter(point)?;
            }
        }
        let new = (all.len()..trials.designs.len()).collect::<Vec<_>>();
        all.extend(new.iter().map(|design| (*design, trials.blank(*design))));
        trials.extend(all, &new, (first, replications))?;
        let before = std::mem::replace(
            &mut ranked,
            standings(trials.problem, all, &(0..all.len()).collect::<Vec<_>>(), replications),
        );
        (stale, wanted) = (if before.first() == ranked.first() { stale + 1 } else { 0 }, brood);
    }
    ranked.truncate((trials.budget / 400).clamp(2, MOST_FINALISTS));
    Ok(ranked)
}
