//! The model of the results files in `fixtures/released`, which the first release wrote. A change
//! to what it does makes them useless.

use meanwhile::prelude::*;
use meanwhile::rand_distr::Pareto;
use meanwhile_lab::data::Empirical;
use meanwhile_lab::{Model, clap};

/// Jobs take a bench, and their parts go through a tray and a bin.
#[derive(Debug, clap::Args)]
pub struct Workshop {
    /// The distribution of the work
    #[arg(long, default_value = "exponential")]
    work: String,
    #[arg(long, default_value_t = 2)]
    benches: usize,
    /// Take any of two benches of one name, and have a foreman evict jobs from a crane
    #[arg(long)]
    tangled: bool,
    /// Stop as soon as this many jobs are done
    #[arg(long)]
    quota: Option<u64>,
}

/// The model, which runs until 300.
pub fn model() -> Model<Workshop> {
    Model::new("workshop", build).until(300)
}

fn draw(distribution: &str) -> f64 {
    let work = stream("work");
    match distribution {
        "chance" => 1.0 + f64::from(work.chance(0.4)),
        "choose" => work.choose(&[0.5, 1.0, 3.0]),
        "choose-weighted" => work.choose_weighted(&[(0.5, 3), (4.0, 1)]),
        "empirical" => work.sample(Empirical::new([0.2, 1.0, 1.1, 4.0]).unwrap()),
        "exponential" => work.exponential(1.5),
        "gamma" => work.gamma(0.4, 2) + work.gamma(3, 0.25),
        "log-normal" => work.log_normal(1.5, 2),
        "normal" => work.normal(1.5, 0.5).abs(),
        "pareto" => work.sample(Pareto::new(1.0, 3.0).unwrap()),
        "poisson" => (work.poisson(1) + work.poisson(50) / 100) as f64,
        "triangular" => work.triangular(0.5, 1, 3),
        "uniform" => work.uniform(0.0..1.0) + f64::from(work.uniform(0..=2)),
        "weibull" => work.weibull(1.7, 1.6),
        _ => panic!("there is no distribution {distribution}"),
    }
}

fn build(workshop: &Workshop) {
    let Workshop { ref work, benches, tangled, quota } = *workshop;
    let pool = [benches, 1].map(|size| Resource::new("bench", size));
    let crane = Resource::builder("crane", 1).discipline(Discipline::priority()).build();
    let (tray, bin, work) = (Store::new("tray"), Container::new("bin", 9), work.clone());
    let (parts, scrap, hoist) = (tray.clone(), bin.clone(), crane.clone());
    tally("stay").detailed();
    spawn("packer", async move {
        loop {
            parts.get().await;
            scrap.get(2).await;
            if tangled && stream("foreman").chance(0.5) {
                hoist.acquire().priority(-1).preempt().work(0.5).await;
            }
        }
    });
    spawn("door", async move {
        loop {
            pause(stream("arrivals").exponential(1)).await;
            let (pool, crane, tray, bin) = (pool.clone(), crane.clone(), tray.clone(), bin.clone());
            let work = draw(&work);
            spawn("job", async move {
                let arrived = now();
                tally("work").record(work);
                level("jobs").add(1);
                if tangled {
                    let _bench = acquire_any([&pool[0], &pool[1]]).await;
                    crane.acquire().work(work / 3.0).await;
                } else {
                    pool[0].acquire().work(work).await;
                }
                tally("stay").record(now() - arrived);
                level("jobs").add(-1);
                if quota == Some(tally("stay").count()) {
                    stop();
                }
                bin.put(2).await;
                tray.put(()).await;
            });
        }
    });
}

fn main() -> std::process::ExitCode {
    model().main()
}
