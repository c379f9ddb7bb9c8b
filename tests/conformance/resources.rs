//! Random jobs, against what SimPy 4.1.2 does with them.

use crate::{compare, not_understood};
use meanwhile::prelude::*;
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    #[serde(rename = "name")]
    _name: String,
    kind: Kind,
    capacity: Option<usize>,
    level: Option<u64>,
    jobs: Vec<Job>,
    results: Vec<Fate>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Fifo,
    Priority,
    Preemptive,
    Container,
    Store,
    PriorityStore,
    FilterStore,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    at: u64,
    work: Option<u64>,
    patience: Option<f64>,
    priority: Option<i64>,
    put: Option<u64>,
    get: Option<u64>,
    remainder: Option<u64>,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
struct Fate {
    start: Option<f64>,
    end: Option<f64>,
    gave_up: Option<f64>,
    item: Option<u64>,
    preempted: Vec<f64>,
}

#[derive(Clone)]
enum Target {
    Resource { resource: Resource, preempts: bool },
    Container(Container),
    Store(Store<u64>),
}

impl Target {
    fn new(case: &Case) -> Self {
        let capacity = case.capacity.unwrap_or(usize::MAX);
        let store = || Store::builder("store").capacity(capacity);
        match case.kind {
            Kind::Fifo | Kind::Priority | Kind::Preemptive => Self::Resource {
                resource: Resource::new("resource", capacity),
                preempts: case.kind == Kind::Preemptive,
            },
            Kind::Container => Self::Container(
                Container::builder("container", capacity).level(case.level.unwrap_or(0)).build(),
            ),
            Kind::Store | Kind::FilterStore => Self::Store(store().build()),
            Kind::PriorityStore => Self::Store(store().order_by(|item| *item).build()),
        }
    }
}

async fn run_job(target: Target, job: Job, fate: Watched<Fate>) {
    pause_until(job.at).await;
    let patience = job.patience.unwrap_or(f64::INFINITY);
    let outcome = match (&target, job.put, job.get, job.work) {
        (Target::Resource { resource, preempts }, None, None, Some(work)) => {
            let mut left = Span::new(work);
            loop {
                let request = resource.acquire().priority(job.priority.unwrap_or(0));
                match timeout(patience, if *preempts { request.preempt() } else { request }).await {
                    Ok(mut unit) => {
                        fate.update(|fate| _ = fate.start.get_or_insert(now().as_f64()));
                        let Err(eviction) = unit.work(left).await else { break Ok(None) };
                        fate.update(|fate| fate.preempted.push(eviction.time.as_f64()));
                        left = eviction.remaining;
                    }
                    Err(timed_out) => break Err(timed_out),
                }
            }
        }
        (Target::Container(tank), Some(amount), None, None) => {
            timeout(patience, tank.put(amount)).await.map(|()| None)
        }
        (Target::Container(tank), None, Some(amount), None) => {
            timeout(patience, tank.get(amount)).await.map(|()| None)
        }
        (Target::Store(store), Some(item), None, None) => {
            timeout(patience, store.put(item)).await.map(|()| None)
        }
        (Target::Store(store), None, Some(1), None) => {
            let get = match job.remainder {
                Some(remainder) => store.get_where(move |item| item % 3 == remainder),
                None => store.get(),
            };
            timeout(patience, get).await.map(Some)
        }
        _ => panic!("not understood: the job does not fit the kind of case"),
    };
    fate.update(|fate| match outcome {
        Ok(item) => (fate.end, fate.item) = (Some(now().as_f64()), item),
        Err(_) => fate.gave_up = Some(now().as_f64()),
    });
}

pub fn replay(case: Value) -> Result<(), String> {
    let case = Case::deserialize(case).map_err(not_understood)?;
    for ties in [Ties::Scheduled, Ties::ByName, Ties::Shuffled(1)] {
        let mut sim = Sim::builder().ties(ties).build();
        let fates: Vec<_> = sim.enter(|| {
            let target = Target::new(&case);
            let start = |job: &Job| {
                let fate = Watched::new("fate", Fate::default());
                spawn("job", run_job(target.clone(), *job, fate.clone()));
                fate
            };
            case.jobs.iter().map(start).collect()
        });
        sim.run().map_err(|error| error.to_string())?;
        compare("job", &Vec::from_iter(fates.iter().map(Watched::get)), &case.results)?;
    }
    Ok(())
}
