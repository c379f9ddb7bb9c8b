//! Gives every monitor and every metric of a report a name of its own.
//!
//! A name that the model chose wins over one that the library made. The loser has `#2` added.

use super::Summary;
use rustc_hash::FxHashMap;

pub(super) fn make_names_unique(monitors: &mut [Summary]) {
    let is_chosen = |it: &Summary| it.owner.is_none() && it.class.is_none();
    let chosen = (0..monitors.len()).filter(|place| is_chosen(&monitors[*place]));
    let made = (0..monitors.len()).filter(|place| !is_chosen(&monitors[*place]));
    let mut places = FxHashMap::with_capacity_and_hasher(monitors.len(), Default::default());
    let mut losers = Vec::new();
    for place in chosen.clone().chain(made) {
        if *places.entry(&*monitors[place].name).or_insert(place) != place {
            losers.push(place);
        }
    }
    // A counter called `wait.count` and a tally called `wait` would share a metric's name.
    let mut shadowed = Vec::new();
    for winner in chosen.map(|place| &monitors[place]).filter(|it| it.has_bare_metric()) {
        for (dot, _) in winner.name.match_indices('.') {
            let Some(&place) = places.get(&winner.name[..dot]) else { continue };
            let statistics = monitors[place].values().map(|(statistic, _)| statistic);
            let same = statistics.filter(|it| it.ending() == winner.name[dot..]);
            shadowed.extend(same.map(|statistic| (place, statistic)));
        }
    }
    let mut numbers = FxHashMap::default();
    let mut number = |place: usize| {
        let name = &monitors[place].name;
        let last = numbers.entry(name).or_insert(1);
        loop {
            *last += 1;
            let numbered = format!("{name}#{last}");
            if !places.contains_key(&*numbered) {
                return (place, numbered);
            }
        }
    };
    let renamed: Vec<_> = losers.into_iter().map(&mut number).collect();
    renamed.into_iter().for_each(|(place, name)| monitors[place].name = name);
    shadowed.into_iter().for_each(|(place, statistic)| monitors[place].shadowed.push(statistic));
}
