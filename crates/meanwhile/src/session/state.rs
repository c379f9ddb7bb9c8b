//! Enough of a run's state to tell whether a replay has come to the same.
//!
//! Saved sessions have this, so what goes into it must not change between releases. If a release corrects a
//! built-in figure, it must raise the file's version, and pass over that figure in older files.

use crate::{AgentLabel, Sim};

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct State {
    /// Digests: of who is ready, due, waiting and holding; of the random streams; and of the model's own text.
    agents: String,
    streams: String,
    model: String,
    /// Each monitor's name, count and mean.
    monitors: Vec<(String, u64, Option<f64>)>,
}

/// FNV-1a, which unlike the standard hasher is the same everywhere and always.
pub(super) fn digest<L: AsRef<[u8]>>(lines: impl IntoIterator<Item = L>) -> String {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let add = |hash, line: L| line.as_ref().iter().copied().chain([0]).fold(hash, mix);
    format!("{:016x}", lines.into_iter().fold(0xcbf2_9ce4_8422_2325, add))
}

impl State {
    pub(super) fn of(sim: &Sim, model: String) -> Self {
        let (snapshot, label) =
            (sim.snapshot(), |it: &AgentLabel| format!("{} {}", it.id.number(), it.name));
        let ready = snapshot.ready.iter().map(label);
        let waiting = snapshot.waiting.iter().map(|it| label(&it.agent));
        let due = snapshot
            .calendar
            .iter()
            .map(|it| format!("{} {}", it.time.ticks(), it.agent.id.number()));
        let things =
            snapshot.waitables.iter().filter(|it| !it.waiters.is_empty() || !it.holders.is_empty());
        let things = things.flat_map(|it| {
            let waiters = it.waiters.iter().map(label).chain([it.name.clone()]);
            waiters.chain(it.holders.iter().map(label))
        });
        let streams = crate::random::next_numbers(&sim.kernel).into_iter();
        let streams = streams.map(|(name, next)| format!("{next} {name}"));
        let monitors = sim.report().monitors.into_iter();
        Self {
            agents: digest(ready.chain(waiting).chain(due).chain(things)),
            streams: digest(streams.chain(sim.kernel.branch.get().map(|it| it.to_string()))),
            model: digest([model]),
            monitors: monitors
                .map(|it| (it.name, it.count, it.mean.filter(|it| it.is_finite())))
                .collect(),
        }
    }

    /// The first sign that this is not the state that was `saved`.
    pub(super) fn departure_from(&self, saved: &Self) -> Option<String> {
        let now: rustc_hash::FxHashMap<_, _> =
            self.monitors.iter().map(|it| (&it.0, (it.1, it.2))).collect();
        let figure = saved.monitors.iter().find(|(name, count, mean)| {
            // A later release may add up in another order.
            let is_near = |(now, mean): (f64, f64)| (now - mean).abs() <= 1e-12 * mean.abs();
            !now.get(name).is_some_and(|now| {
                now.0 == *count && (now.1 == *mean || now.1.zip(*mean).is_some_and(is_near))
            })
        });
        let digests = [
            (&self.agents, &saved.agents, "other agents are waiting, or for other times"),
            (&self.streams, &saved.streams, "other random numbers have been drawn"),
            (&self.model, &saved.model, "the model's own state is another"),
        ];
        let digest =
            digests.into_iter().find(|(now, saved, _)| now != saved).map(|it| it.2.to_owned());
        figure.map(|(name, ..)| format!("\"{name}\" has other figures")).or(digest)
    }
}
