//! The shop, written in each of the ways that the manual teaches, with the library's own streams
//! and monitors.

use crate::workload::{MEAN_GAP, MEAN_SERVICE};
use clap::ValueEnum;
use meanwhile::prelude::*;

/// A way to write the shop. All but the first find their streams and their tally by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Way {
    /// A guard and a pause, with handles on the streams and the tally
    Handles,
    /// A guard and a pause
    Named,
    /// `acquire().work(..)`
    Work,
    /// A guard and a pause, at one of three priorities
    Priority,
    /// `work` at one of three priorities, preempting
    Preempt,
    /// `acquire_all` of two resources
    Joint,
    /// As `named`, with histograms, quantiles and series
    Detailed,
    /// As `named`, with a resource that measures nothing
    Unmeasured,
    /// As `named`, with an observer that does nothing
    Observed,
}

impl Way {
    /// Serves so many customers, and returns their mean time in the shop.
    pub fn run(self, customers: u64) -> f64 {
        let mut sim = Sim::builder().detailed(self == Self::Detailed).build();
        if self == Self::Observed {
            sim.observe(|_| {});
        }
        let measure = if self == Self::Unmeasured { Measure::Off } else { Measure::Basic };
        let resource = |name| Resource::builder(name, 1).measure(measure).build();
        let [till, bench] = sim.enter(|| ["till", "bench"].map(resource));
        let level = |number| (number % 3) as u8;
        sim.enter(|| match self {
            Self::Handles => _ = spawn("door", door_with_handles(customers, till)),
            Self::Named | Self::Detailed | Self::Unmeasured | Self::Observed => {
                door(customers, move |_, service| holder(till.clone(), service));
            }
            Self::Priority => door(customers, move |number, service| {
                ranked_holder(till.clone(), service, level(number))
            }),
            Self::Joint => door(customers, move |_, service| {
                joint_holder(till.clone(), bench.clone(), service)
            }),
            Self::Work => door(customers, move |_, service| worker(till.clone(), service)),
            Self::Preempt => door(customers, move |number, service| {
                pushy_worker(till.clone(), service, level(number))
            }),
        });
        sim.run().expect("the ways are sound");
        sim.report().metric("time_in_system.mean").expect("somebody was served")
    }
}

fn door<F: Future + 'static>(customers: u64, customer: impl Fn(u64, f64) -> F + 'static) {
    spawn("door", async move {
        for number in 0..customers {
            pause(stream("arrivals").exponential(MEAN_GAP)).await;
            spawn("customer", customer(number, stream("service").exponential(MEAN_SERVICE)));
        }
    });
}

async fn holder(till: Resource, service: f64) {
    let arrived = now();
    let _turn = till.acquire().await;
    pause(service).await;
    tally("time_in_system").record(now() - arrived);
}

async fn ranked_holder(till: Resource, service: f64, priority: u8) {
    let arrived = now();
    let _turn = till.acquire().priority(priority).await;
    pause(service).await;
    tally("time_in_system").record(now() - arrived);
}

async fn joint_holder(till: Resource, bench: Resource, service: f64) {
    let arrived = now();
    let _turn = acquire_all([&till, &bench]).await;
    pause(service).await;
    tally("time_in_system").record(now() - arrived);
}

async fn worker(till: Resource, service: f64) {
    let arrived = now();
    till.acquire().work(service).await;
    tally("time_in_system").record(now() - arrived);
}

async fn pushy_worker(till: Resource, service: f64, priority: u8) {
    let arrived = now();
    till.acquire().priority(priority).preempt().work(service).await;
    tally("time_in_system").record(now() - arrived);
}

async fn door_with_handles(customers: u64, till: Resource) {
    let (gaps, services, stays) = (stream("arrivals"), stream("service"), tally("time_in_system"));
    for _ in 0..customers {
        pause(gaps.exponential(MEAN_GAP)).await;
        let (till, service, stays) =
            (till.clone(), services.exponential(MEAN_SERVICE), stays.clone());
        spawn("customer", async move {
            let arrived = now();
            let _turn = till.acquire().await;
            pause(service).await;
            stays.record(now() - arrived);
        });
    }
}
