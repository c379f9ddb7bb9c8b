//! Finds cycles of agents that hold what the others wait for.

use crate::event::{AgentId, AgentLabel};
use crate::kernel::{Kernel, OpenWait, Thing, Token, WaitableKind};
use crate::sort::sorted;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;
use std::rc::Rc;

/// A cycle of agents, each waiting for something that the next one holds.
///
/// While other things can still happen, a cycle counts only if nobody in it has a timer and every
/// holder of what they wait for is stuck too. A guard counts as held by the agent that acquired it, so
/// an agent that waits for itself, or a resource whose guards change hands, counts only at the end.
/// A wait that was awaited through `&mut` and then left is no part of one.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Deadlock {
    /// Each link's holder is the next link's waiter, and the last one's is the first one's.
    pub cycle: Vec<DeadlockLink>,
}

/// One agent's part in a [`Deadlock`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde-traits", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DeadlockLink {
    /// Who waits.
    pub waiter: AgentLabel,
    /// The name of what it waits for, or `None` if it awaits the holder's end.
    pub wants: Option<String>,
    /// Who holds that.
    pub holder: AgentLabel,
}

impl fmt::Display for Deadlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, DeadlockLink { waiter, wants, holder }) in self.cycle.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "; " })?;
            match wants {
                Some(name) => write!(f, "{waiter} waits for {name}, held by {holder}")?,
                None => write!(f, "{waiter} waits for the end of {holder}")?,
            }
        }
        Ok(())
    }
}

/// Agents and queues, with an edge from each to whatever it waits on. Only holders and awaited
/// agents can be in a cycle, so a long queue of others adds no nodes.
#[derive(Default)]
struct Graph {
    queues: Vec<Rc<dyn Thing>>,
    /// Node `queues.len() + n` is agent `n`.
    agents: Vec<AgentId>,
    nodes: FxHashMap<AgentId, usize>,
    edges: Vec<Vec<usize>>,
    /// The nodes that stay stuck while any of their targets is, rather than all.
    needs_all: FxHashSet<usize>,
}

impl Graph {
    fn build(kernel: &Kernel, waits_of: impl Fn(AgentId) -> Vec<OpenWait>) -> Self {
        let mut graph = Self::default();
        let is_idle = kernel.running().if_any().is_none() && kernel.is_idle();
        let mut holders = Vec::new();
        for thing in kernel.things().into_iter().filter(|t| t.kind() == WaitableKind::Queue) {
            holders.push(if is_idle || !thing.has_way_out() {
                thing.holders()
            } else {
                Vec::new()
            });
            graph.queues.push(thing);
        }
        graph.agents = sorted([holders.concat(), kernel.awaited_agents()].concat(), |agent| *agent);
        graph.agents.dedup();
        graph.nodes = graph.agents.iter().copied().zip(graph.queues.len()..).collect();
        graph.edges =
            holders.iter().map(|agents| agents.iter().map(|a| graph.nodes[a]).collect()).collect();

        let may_hold = |token| kernel.waiter(token).is_some_and(|it| graph.nodes.contains_key(&it));
        let mut queues_of = FxHashMap::<Token, Vec<usize>>::default();
        let mut needs_all = FxHashSet::default();
        for (node, queue) in graph.queues.iter().enumerate() {
            let parts = FxHashMap::from_iter(queue.joint_waiters(&may_hold));
            needs_all.extend(parts.keys().copied());
            let is_lacking = |token: &Token| may_hold(*token) && parts.get(token) != Some(&false);
            for token in queue.waiters().into_iter().filter(is_lacking) {
                queues_of.entry(token).or_default().push(node);
            }
        }
        for &agent in &graph.agents {
            let waits = if kernel.is_waiting(agent) { waits_of(agent) } else { Vec::new() };
            let needs_all = matches!(&waits[..], [only] if needs_all.contains(&only.token));
            let is_held = |queue: &usize| holders[*queue].iter().any(|it| is_idle || *it != agent);
            let targets = waits.iter().flat_map(|wait| match queues_of.get(&wait.token) {
                Some(queues) => queues.iter().map(|queue| Some(*queue).filter(is_held)).collect(),
                None => vec![wait.joins.and_then(|other| graph.nodes.get(&other).copied())],
            });
            // Any other wait is a way out, as long as anything can still happen.
            let targets = if is_idle || needs_all {
                Some(targets.flatten().collect())
            } else {
                targets.collect()
            };
            graph.needs_all.extend(needs_all.then_some(graph.edges.len()));
            graph.edges.push(targets.unwrap_or_default());
        }
        graph.remove_the_unstuck(is_idle);
        graph
    }

    /// Takes the edges from every node that may yet go on or, in an idle simulation, from every
    /// node that leads to no cycle. Each edge left leads to a node with edges.
    fn remove_the_unstuck(&mut self, is_idle: bool) {
        let mut dependants = vec![Vec::new(); self.edges.len()];
        for (node, targets) in self.edges.iter().enumerate() {
            targets.iter().for_each(|target| dependants[*target].push(node));
        }
        let needed = |(node, targets): (usize, &Vec<usize>)| {
            if is_idle || self.needs_all.contains(&node) {
                targets.len()
            } else {
                targets.len().min(1)
            }
        };
        let mut to_lose: Vec<usize> = self.edges.iter().enumerate().map(needed).collect();
        let mut freed: Vec<usize> = (0..to_lose.len()).filter(|node| to_lose[*node] == 0).collect();
        while let Some(node) = freed.pop() {
            for &dependant in &dependants[node] {
                if to_lose[dependant] == 1 {
                    freed.push(dependant);
                }
                to_lose[dependant] = to_lose[dependant].saturating_sub(1);
            }
        }
        for (node, targets) in self.edges.iter_mut().enumerate() {
            targets.retain(|target| to_lose[node] > 0 && to_lose[*target] > 0);
        }
    }

    fn agent(&self, node: usize) -> Option<AgentId> {
        node.checked_sub(self.queues.len()).map(|index| self.agents[index])
    }

    fn deadlock(&self, kernel: &Kernel, cycle: &[usize]) -> Deadlock {
        let link = |node: usize| {
            let target = self.edges[node][0];
            let wants = self.queues.get(target);
            let holder = if wants.is_some() { self.edges[target][0] } else { target };
            Some(DeadlockLink {
                waiter: kernel.label(self.agent(node)?),
                wants: wants.map(|queue| queue.name()),
                holder: kernel.label(self.agent(holder)?),
            })
        };
        Deadlock { cycle: cycle.iter().filter_map(|node| link(*node)).collect() }
    }
}

pub(crate) fn deadlocks(kernel: &Kernel) -> Vec<Deadlock> {
    let graph = Graph::build(kernel, |agent| kernel.blocking_waits(agent));
    // Only the agents that look stuck are asked what they really await.
    let suspects = (0..graph.edges.len()).filter(|node| !graph.edges[*node].is_empty());
    let suspects = FxHashSet::from_iter(suspects.filter_map(|node| graph.agent(node)));
    if suspects.is_empty() {
        return Vec::new();
    }
    let graph = Graph::build(kernel, |agent| match suspects.contains(&agent) {
        true => kernel.awaited_waits(agent),
        false => kernel.blocking_waits(agent),
    });
    let mut visited = vec![false; graph.edges.len()];
    let mut found = Vec::new();
    for start in graph.queues.len()..graph.edges.len() {
        let mut path = Vec::new();
        let mut node = start;
        while !graph.edges[node].is_empty() && !std::mem::replace(&mut visited[node], true) {
            path.push(node);
            node = graph.edges[node][0];
        }
        if let Some(entry) = path.iter().position(|on_path| *on_path == node) {
            found.push(graph.deadlock(kernel, &path[entry..]));
        }
    }
    found
}
