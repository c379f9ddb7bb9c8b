//! Machines that break down, and one repairer who drops routine jobs to mend them.
//!
//! It shows failures that come with use, priorities and preemption. Time is in minutes.

use meanwhile::prelude::*;
use meanwhile_lab::Model;

const MACHINES: usize = 8;
const URGENT: i32 = 0;
const ROUTINE: i32 = 1;

async fn machine(repairer: Resource) {
    let machine = Resource::new("machines", 1);
    spawn("wear", wear(machine.clone(), repairer));
    loop {
        machine.acquire().work(stream("machining").triangular(8, 10, 15)).await;
        counter("parts").increment();
    }
}

async fn wear(machine: Resource, repairer: Resource) {
    loop {
        machine.busy_for(stream("failures").exponential(400)).await;
        let _outage = machine.break_down();
        repairer.acquire().priority(URGENT).preempt().work(stream("repairs").gamma(4, 6)).await;
    }
}

async fn routine_jobs(repairer: Resource) {
    loop {
        let job = repairer.acquire().priority(ROUTINE).work(45).await;
        tally("routine_job").record(now() - job.started);
    }
}

fn build() {
    let repairer = Resource::new("repairer", 1);
    for _ in 0..MACHINES {
        spawn("machine", machine(repairer.clone()));
    }
    spawn("routine jobs", routine_jobs(repairer));
}

fn main() -> std::process::ExitCode {
    let year = Model::from_fn("machine_shop", build)
        .about(
            "Eight machines that break down, and one repairer who drops routine jobs to mend them",
        )
        .unit(TimeUnit::Minute)
        .until(365 * 24 * 60);
    year.label("machine", "operators").label("wear", "faults").main()
}
