//! Loading those who are already waiting, and trying futures from there.

use meanwhile::prelude::*;
use meanwhile::rand::RngExt;

fn started(job: &Agent<meanwhile::Worked>) -> f64 {
    job.take_result().unwrap().unwrap().started.as_f64()
}

#[test]
fn an_earlier_wait_counts_in_the_wait_the_target_and_the_order() {
    let mut sim = Sim::builder().target("desk.wait", 20).period(100).build();
    let desk = sim.enter(|| Resource::new("desk", 1));
    let jobs = [4, 0, 10, 30, 10]
        .map(|waited| sim.spawn("job", desk.acquire().already_waited(waited).work(5)));
    let urgent = sim.spawn("urgent", desk.acquire().priority(-1).work(5));
    sim.run_until(1).unwrap();
    assert_eq!(sim.report().metric("desk.still_waiting.max"), Some(31.0));
    sim.run().unwrap();
    assert_eq!(
        (jobs.each_ref().map(started), started(&urgent)),
        ([0.0, 25.0, 15.0, 10.0, 20.0], 5.0)
    );
    // The waits are 4, 25, 25, 40, 30 and 5.
    let report = sim.report();
    assert_eq!(report.metric("desk.wait.mean"), Some(129.0 / 6.0));
    assert_eq!(report.metric("desk.wait.within"), Some(2.0 / 6.0));
    assert_eq!(
        report.monitors.iter().find(|it| it.name == "desk.wait").unwrap().periods[0].count,
        6
    );
}

#[test]
fn at_any_time_the_line_is_in_order_of_when_each_began_to_wait() {
    for (seed, is_lifo) in (0..40).map(|seed| (seed, seed % 2 == 1)) {
        let mut sim = Sim::builder().seed(seed).build();
        let order = if is_lifo { Discipline::lifo() } else { Discipline::fifo() };
        let (desk, mut random) =
            sim.enter(|| (Resource::builder("desk", 0).discipline(order).build(), stream("test")));
        let mut jobs = Vec::new();
        for now in 0..60 {
            sim.run_until(now).unwrap();
            let waited = f64::from(random.random_range(0..3) * random.random_range(0..40)) * 0.75;
            let job = match random.random() {
                true => sim.spawn("plain", desk.acquire().already_waited(waited).work(1)),
                false => sim.spawn("joint", acquire_all([&desk]).already_waited(waited).work(1)),
            };
            jobs.push((f64::from(now) - waited, job));
        }
        sim.run().unwrap();
        desk.set_capacity(1);
        sim.run().unwrap();
        let mut jobs = Vec::from_iter(jobs.iter().map(|(came, job)| (started(job), *came)));
        jobs.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(
            jobs.is_sorted_by(|a, b| if is_lifo { a.1 >= b.1 } else { a.1 <= b.1 }),
            "{jobs:?}"
        );
        let mean = jobs.iter().map(|(started, came)| started - came).sum::<f64>() / 60.0;
        assert!((sim.report().metric("desk.wait.mean").unwrap() - mean).abs() < 1e-9);
    }
}

#[test]
fn stores_and_containers_take_it_too() {
    let mut sim = Sim::new();
    let (beds, tank) =
        sim.enter(|| (Store::new("beds"), Container::builder("tank", 9).level(9).build()));
    let [short, long] =
        [2, 8].map(|waited| sim.spawn("patient", beds.get().already_waited(waited)));
    sim.spawn("lorry", tank.get(3).already_waited(6));
    sim.run_until(1).unwrap();
    beds.try_put('a').unwrap();
    sim.run().unwrap();
    assert_eq!((short.take_result(), long.take_result()), (None, Some(Ok('a'))));
    assert_eq!(
        ["beds", "tank"].map(|it| sim.report().metric(&format!("{it}.get.wait.mean"))),
        [Some(9.0), Some(6.0)]
    );
}

#[test]
fn a_span_that_is_no_wait_is_refused() {
    let sim = Sim::new();
    for span in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(sim.try_enter(|| Resource::new("desk", 1).acquire().already_waited(span)).is_err());
    }
}

#[test]
fn a_branch_depends_on_its_number_and_not_on_what_went_before() {
    let draw = |seed, replication, used: usize, future: Option<u64>| {
        let mut sim = Sim::builder().seed(seed).replication(replication).build();
        let held = (used > 0).then(|| sim.enter(|| scope("east", || stream("work"))));
        held.iter().for_each(|it| (1..used).for_each(|_| _ = it.exponential(1)));
        (used > 2).then(|| sim.branch(99));
        future.inspect(|future| sim.branch(*future));
        held.unwrap_or_else(|| sim.enter(|| stream("east/work"))).uniform(0..u64::MAX)
    };
    assert!([1, 2, 50].iter().all(|used| draw(1, 2, *used, Some(3)) == draw(1, 2, 0, Some(3))));
    let mut all =
        [(1, 2, Some(3)), (0, 2, Some(3)), (1, 3, Some(2)), (1, 2, Some(0)), (1, 2, None)]
            .map(|(seed, replication, future)| draw(seed, replication, 0, future));
    all.sort_unstable();
    assert!(all.is_sorted_by(|a, b| a < b));
}
