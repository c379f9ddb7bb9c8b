//! Queueing theory, from the built-in statistics alone.
//!
//! Each figure is the mean of 20 replications, and must lie within that mean's 99.9% confidence
//! interval, which must itself be narrower than 5% of the figure.

use meanwhile::Report;
use meanwhile::prelude::*;

const REPLICATIONS: u64 = 20;
/// Student's t for 19 degrees of freedom, two-sided 99.9%.
const T: f64 = 3.883;

fn replicate(model: impl Fn()) -> Vec<Report> {
    let run = |replication| {
        let mut sim = Sim::builder().replication(replication).build();
        sim.enter(&model);
        sim.run_until(500).unwrap();
        sim.reset_statistics();
        sim.run_for(30_000).unwrap();
        sim.report()
    };
    (0..REPLICATIONS).map(run).collect()
}

fn arrivals<F: Future + 'static>(name: &'static str, rate: f64, job: impl Fn() -> F + 'static) {
    spawn(name, async move {
        loop {
            pause(stream(name).exponential(1.0 / rate)).await;
            spawn("job", job());
        }
    });
}

fn service() -> f64 {
    stream("service").exponential(1)
}

#[track_caller]
fn assert_estimates(reports: &[Report], numerator: &str, denominator: Option<&str>, theory: f64) {
    let figure = |r: &Report| {
        r.metric(numerator).unwrap() / denominator.map_or(1.0, |d| r.metric(d).unwrap())
    };
    let count = reports.len() as f64;
    let mean = reports.iter().map(figure).sum::<f64>() / count;
    let variance = reports.iter().map(|r| (figure(r) - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let half_width = T * (variance / count).sqrt();
    assert!(
        (mean - theory).abs() <= half_width,
        "{numerator}: {mean} ± {half_width}, not {theory}"
    );
    assert!(half_width < 0.05 * theory, "{numerator}: ± {half_width} says too little");
}

/// The steady state of a birth-death process with states `0..=top`.
fn steady_state(birth: f64, death: impl Fn(usize) -> f64, top: usize) -> Vec<f64> {
    let mut weights = vec![1.0];
    (1..=top).for_each(|state| weights.push(weights[state - 1] * birth / death(state)));
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn mean_queue(shares: &[f64], servers: usize) -> f64 {
    shares
        .iter()
        .enumerate()
        .map(|(state, share)| state.saturating_sub(servers) as f64 * share)
        .sum()
}

#[test]
fn erlang_c_and_littles_law() {
    let reports = replicate(|| {
        let pool = Resource::new("pool", 3);
        arrivals("gaps", 2.4, move || pool.acquire().work(service()));
    });
    let queue = mean_queue(&steady_state(2.4, |state| state.min(3) as f64, 400), 3);
    assert!((queue / 2.4 - 1.07865).abs() < 1e-5);
    assert_estimates(&reports, "pool.wait.mean", None, queue / 2.4);
    assert_estimates(&reports, "pool.queue.mean", None, queue);
    assert_estimates(&reports, "pool.utilisation", None, 0.8);
    assert_estimates(&reports, "pool.queue.mean", Some("pool.wait.mean"), 2.4);
}

#[test]
fn a_limited_queue_blocks_as_theory_says() {
    let reports = replicate(|| {
        let pool = Resource::builder("pool", 2).queue_limit(3).build();
        arrivals("gaps", 2.5, move || {
            let request = pool.acquire().or_balk();
            async { request.await.ok()?.work(service()).await.ok() }
        });
    });
    let shares = steady_state(2.5, |state| state.min(2) as f64, 5);
    assert_estimates(&reports, "pool.balked", Some("pool.arrived"), shares[5]);
    assert_estimates(&reports, "pool.queue.mean", None, mean_queue(&shares, 2));
}

#[test]
fn pollaczek_khinchine_through_a_store() {
    let reports = replicate(|| {
        let line = Store::new("line");
        let entrance = line.clone();
        arrivals("gaps", 0.7, move || entrance.put(stream("service").uniform(0.0..2.0)));
        spawn("server", async move {
            loop {
                pause(line.get().await).await;
            }
        });
    });
    let wait = 0.7 * (4.0 / 3.0) / (2.0 * (1.0 - 0.7));
    assert_estimates(&reports, "line.stay.mean", None, wait);
    assert_estimates(&reports, "line.items.mean", None, 0.7 * wait);
}

#[test]
fn priorities_with_and_without_preemption() {
    let (high, low) = (0.3, 0.4);
    // Mean times in system with unit exponential service: Cobham's, and preemptive-resume.
    let waiting = [1.0 + 0.7 / (1.0 - high), 1.0 + 0.7 / ((1.0 - high) * 0.3)];
    let preempting = [1.0 / (1.0 - high), 1.0 / ((1.0 - high) * 0.3)];
    for (preempts, theory) in [(false, waiting), (true, preempting)] {
        let reports = replicate(|| {
            let desk = Resource::new("desk", 1);
            for (class, rate, priority) in [("high", high, 0), ("low", low, 1)] {
                let desk = desk.clone();
                arrivals(class, rate, move || {
                    let (request, arrived) = (desk.acquire().priority(priority), now());
                    async move {
                        if preempts { request.preempt() } else { request }.work(service()).await;
                        tally(class).record(now() - arrived);
                    }
                });
            }
        });
        assert_estimates(&reports, "high.mean", None, theory[0]);
        assert_estimates(&reports, "low.mean", None, theory[1]);
        assert_estimates(&reports, "desk.queue.mean", None, 0.7 * 0.7 / 0.3);
    }
}

#[test]
fn erlang_a_abandonment() {
    let reports = replicate(|| {
        let pool = Resource::new("pool", 3);
        arrivals("gaps", 3.0, move || {
            let request = timeout(stream("patience").exponential(2), pool.acquire());
            async { request.await.ok()?.work(service()).await.ok() }
        });
    });
    let leaving = |state: usize| state.min(3) as f64 + state.saturating_sub(3) as f64 * 0.5;
    let queue = mean_queue(&steady_state(3.0, leaving, 200), 3);
    assert_estimates(&reports, "pool.queue.mean", None, queue);
    assert_estimates(&reports, "pool.gave_up", Some("pool.arrived"), queue * 0.5 / 3.0);
}
