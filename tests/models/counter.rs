//! A counter whose designs can fail, or look good by serving nobody, for the tests of `optimise`.

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap};

/// One queue, with a customer each minute who needs two.
#[derive(clap::Args)]
struct Counter {
    #[arg(long, default_value_t = 3)]
    clerks: usize,
    /// How many can wait
    #[arg(long, default_value_t = 1_000)]
    seats: usize,
    /// One run in thirty fails if there are this many clerks
    #[arg(long, default_value_t = 99)]
    unlucky: usize,
}

fn build(&Counter { clerks, seats, unlucky }: &Counter) {
    let desk = Resource::builder("desk", clerks).queue_limit(seats).build();
    spawn("door", async move {
        assert!(clerks != unlucky || !stream("luck").chance(1.0 / 30.0), "the roof fell in");
        loop {
            pause(stream("arrivals").exponential(1)).await;
            let (request, work) = (desk.acquire().or_balk(), stream("work").exponential(2));
            spawn("customer", async move {
                if let Ok(_clerk) = request.await {
                    pause(work).await;
                }
            });
        }
    });
}

fn main() -> std::process::ExitCode {
    Model::new("counter", build).unit(TimeUnit::Minute).warm_up(20).until(120).main()
}
