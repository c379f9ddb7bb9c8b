//! Breakdowns, breaks and wear.

use crate::{assert_mean, ending};
use meanwhile::ErrorKind;
use meanwhile::prelude::*;
use meanwhile_tests::{after, assert_close, assert_says};

async fn fault(resource: Resource, length: u32) {
    let _outage = resource.break_down();
    pause(length).await;
}

async fn rest(resource: Resource, length: u32) {
    let _outage = resource.take_break().await;
    pause(length).await;
}

fn resource(sim: &Sim, capacity: usize) -> Resource {
    sim.enter(|| Resource::new("r", capacity))
}

fn metrics<const N: usize>(sim: &Sim, names: [&str; N]) -> [f64; N] {
    names.map(|name| sim.report().metric(&format!("r.{name}")).unwrap())
}

#[test]
fn a_repair_and_a_roster_do_not_undo_each_other() {
    for (mended, end, lost) in [(10, 28.0, 2.0), (27, 31.0, 5.0), (7, 27.0, 1.0)] {
        let mut sim = Sim::new();
        let press = sim.enter(|| {
            Resource::builder("r", 0).shifts([(8, 1), (16, 0)]).shrink(Shrink::Evict).build()
        });
        let job = ending(&sim, 0, press.acquire().work(10));
        sim.spawn("fault", after(6, fault(press, mended - 6)));
        sim.run().unwrap();
        assert_eq!(job(), end);
        assert_eq!(metrics(&sim, ["out_of_service", "done"]), [lost, 1.0]);
        assert_close(sim.report().metric("r.utilisation"), 1.0);
    }
}

#[test]
fn nor_do_a_repair_and_set_capacity() {
    let sim = Sim::new();
    let pool = resource(&sim, 2);
    let outages = [(); 3].map(|()| pool.break_down());
    pool.set_capacity(pool.capacity() + 2);
    assert_eq!((pool.capacity(), pool.out_of_service(), pool.available()), (4, 3, 1));
    pool.set_capacity(1);
    drop(outages);
    assert_eq!((pool.out_of_service(), pool.available()), (0, 1));
}

#[test]
fn a_break_waits_for_the_patient_in_hand_and_is_no_visit() {
    let mut sim = Sim::new();
    let nurse = resource(&sim, 1);
    sim.spawn("A", after(110, nurse.acquire().work(20)));
    let b = ending(&sim, 115, nurse.acquire().priority(-9).work(10));
    sim.spawn("break", after(120, rest(nurse.clone(), 15)));
    sim.run_until(125).unwrap();
    assert_eq!((nurse.queue_len(), nurse.out_of_service()), (1, 0));
    sim.run_until(200).unwrap();
    assert_eq!(b(), 155.0);
    assert_close(sim.report().metric("r.utilisation"), 30.0 / 185.0);
    let names = ["wait.mean", "done", "arrived", "queue.max", "out_of_service", "overtime"];
    assert_eq!(metrics(&sim, names), [15.0, 2.0, 2.0, 1.0, 15.0, 0.0]);
    assert_says(sim.report(), &["out of service 15 s"]);
}

#[test]
fn a_breakdown_takes_a_free_unit_or_else_the_least_urgent_holders() {
    let mut sim = Sim::new();
    let pool = resource(&sim, 4);
    let jobs =
        [1, 2, 2].map(|priority| ending(&sim, 0, pool.acquire().priority(priority).work(10)));
    sim.spawn("first", after(1, fault(pool.clone(), 99)));
    sim.spawn("second", after(2, fault(pool.clone(), 3)));
    sim.run().unwrap();
    assert_eq!(jobs.map(|job| job()), [10.0, 10.0, 13.0]);
}

#[test]
fn a_breakdown_in_overtime_evicts_one_holder_only() {
    let mut sim = Sim::new();
    let pool = sim.enter(|| Resource::builder("r", 0).shifts([(5, 3), (95, 0)]).build());
    let jobs = [(); 3].map(|()| ending(&sim, 0, pool.acquire().work(10)));
    sim.spawn("fault", after(6, fault(pool, 1)));
    sim.run().unwrap();
    assert_eq!(jobs.map(|job| job()), [10.0, 10.0, 104.0]);
    assert_eq!(metrics(&sim, ["overtime", "out_of_service"]), [11.0, 0.0]);
}

#[test]
fn a_break_that_is_due_neither_hinders_a_preemption_nor_adds_to_it() {
    let mut sim = Sim::new();
    let pool = resource(&sim, 2);
    let lax = [10, 20].map(|span| ending(&sim, 0, pool.acquire().priority(5).work(span)));
    let rested = ending(&sim, 1, rest(pool.clone(), 100));
    let urgent = ending(&sim, 2, pool.acquire().preempt().work(3));
    sim.run().unwrap();
    assert_eq!([urgent(), rested(), lax[0](), lax[1]()], [5.0, 105.0, 10.0, 28.0]);
}

#[test]
fn a_break_that_is_given_up_takes_nothing() {
    for patience in [3, 10] {
        let mut sim = Sim::new();
        let nurse = resource(&sim, 1);
        let jobs = [(); 2].map(|()| ending(&sim, 0, nurse.acquire().work(10)));
        let rest = sim.spawn("break", after(1, rest(nurse.clone(), 50)));
        sim.spawn("manager", after(1, after(patience - 1, async move { rest.cancel() })));
        sim.run().unwrap();
        assert_eq!(
            (jobs.map(|job| job()), metrics(&sim, ["out_of_service"])),
            ([10.0, 20.0], [0.0])
        );
    }
}

#[test]
fn run_goes_on_to_a_shift_only_if_an_outage_leaves_it_a_unit() {
    let mut sim = Sim::new();
    let pool = sim.enter(|| Resource::builder("r", 0).shifts([(5, 0), (5, 1)]).build());
    let rested = ending(&sim, 0, rest(pool.clone(), 6));
    sim.run().unwrap();
    assert_eq!(rested(), 11.0);
    let outage = pool.break_down();
    let job = ending(&sim, 0, pool.acquire().work(1));
    sim.run().unwrap();
    assert_eq!(sim.now(), 11);
    drop(outage);
    sim.run().unwrap();
    assert_eq!(job(), 16.0);
}

#[test]
fn a_repair_that_needs_the_operator_who_waits_for_the_machine_is_a_deadlock() {
    let mut sim = Sim::new();
    let [machine, operator] = sim.enter(|| ["machine", "operator"].map(|it| Resource::new(it, 1)));
    let (broken, mender) = (machine.clone(), operator.clone());
    sim.spawn("job", async move {
        let _operator = operator.acquire().await;
        machine.acquire().work(10).await;
    });
    sim.spawn("repair", async move {
        pause(4).await;
        let _outage = broken.break_down();
        mender.acquire().work(1).await;
    });
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Deadlock);
    assert_says(error, &["job#1 waits for machine, held by repair#2"]);
}

#[test]
fn busy_time_counts_each_unit_and_leaves_no_timer_behind() {
    let mut sim = Sim::new();
    let pool = resource(&sim, 2);
    let worn = ending(&sim, 1, pool.busy_for(7));
    let never = sim.spawn("wear", pool.busy_for(100));
    sim.spawn("first", pool.acquire().work(4));
    sim.spawn("second", after(3, pool.acquire().work(10)));
    sim.run().unwrap();
    assert_eq!((worn(), sim.now().as_f64(), never.is_finished()), (7.0, 13.0, false));
}

/// Jobs keep the machine busy 40% of the time. It fails after a mean of 20, and takes 5 to mend.
fn share_out_of_service(by_use: bool) -> Vec<f64> {
    let share = |replication| {
        let mut sim = Sim::builder().replication(replication).build();
        let machine = resource(&sim, 1);
        let worn = machine.clone();
        sim.spawn("jobs", async move {
            loop {
                pause(stream("gaps").exponential(5)).await;
                spawn("job", machine.acquire().work(2));
            }
        });
        sim.spawn("faults", async move {
            loop {
                let life = stream("lives").exponential(20);
                if by_use {
                    worn.busy_for(life).await
                } else {
                    drop(pause(life).await)
                }
                let _outage = worn.break_down();
                pause(stream("repairs").exponential(5)).await;
            }
        });
        sim.run_until(20_000).unwrap();
        let [lost, offered] = metrics(&sim, ["out_of_service", "capacity.mean"]);
        assert_close(offered, 1.0 - lost / 20_000.0);
        lost / 20_000.0
    };
    (0..40).map(share).collect()
}

#[test]
fn availability_is_as_renewal_theory_has_it() {
    assert_mean(&share_out_of_service(false), 5.0 / (20.0 + 5.0), 0.04);
    assert_mean(&share_out_of_service(true), 0.4 * 5.0 / 20.0, 0.06);
}
