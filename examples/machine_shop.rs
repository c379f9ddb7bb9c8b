//! Machines that break down, and one repairer who drops routine jobs to mend them.
//!
//! It shows interrupts, priorities and preemption. Time is in minutes.

use meanwhile::prelude::*;

const MACHINES: usize = 8;
const URGENT: i32 = 0;
const ROUTINE: i32 = 1;

async fn machine(repairer: Resource) {
    let mended = Signal::new("mended");
    spawn("wear", wear(me(), mended.clone()));
    loop {
        let mut left = Span::new(stream("machining").triangular(8, 10, 15));
        let mut began = now();
        while interruptible(pause(left)).await.is_err() {
            left -= now() - began;
            level("machines_down").add(1);
            repairer.acquire().priority(URGENT).preempt().work(stream("repairs").gamma(4, 6)).await;
            level("machines_down").add(-1);
            mended.event();
            began = now();
        }
        counter("parts").increment();
    }
}

/// A machine wears only while it works.
async fn wear(machine: Agent, mended: Signal) {
    loop {
        pause(stream("failures").exponential(400)).await;
        machine.interrupt("breakdown");
        pause(&mended).await;
    }
}

async fn routine_jobs(repairer: Resource) {
    loop {
        let job = repairer.acquire().priority(ROUTINE).work(45).await;
        tally("routine_job").record(now() - job.started);
    }
}

fn main() -> Result<(), meanwhile::Error> {
    let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
    let repairer = sim.enter(|| Resource::new("repairer", 1));
    for _ in 0..MACHINES {
        sim.spawn("machine", machine(repairer.clone()));
    }
    sim.spawn("routine jobs", routine_jobs(repairer));
    sim.run_until(365 * 24 * 60)?;
    println!("{}", sim.report());
    Ok(())
}
