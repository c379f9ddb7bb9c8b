//! The M/M/n queue, after Field and While.
//!
//! It shows queue disciplines, and triggers that cut one run into batches and end it.
//!
//! ```text
//! cargo run --release --example queue
//! cargo run --release --example queue -- --discipline shortest --batches 10
//! ```

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap, positive};
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::process::ExitCode;

/// Customers come at random to a row of servers, and wait in one queue.
///
/// With 95% confidence, the long-run mean time in system is within half_width of the mean of
/// batch_mean. That holds only if the batches are long enough to be nearly independent.
#[derive(Debug, clap::Args)]
pub struct Station {
    /// Arrivals in a unit of time
    #[arg(long, default_value_t = 2.4, value_parser = positive)]
    arrival_rate: f64,
    /// Services in a unit of time, by one busy server
    #[arg(long, default_value_t = 1.0, value_parser = positive)]
    service_rate: f64,
    /// How many servers there are
    #[arg(long, default_value_t = 3)]
    servers: usize,
    /// Who is served next
    #[arg(long, value_enum, default_value_t = Order::Fifo)]
    discipline: Order,
    /// How many completions make a batch
    #[arg(long, default_value_t = 5000, value_parser = clap::value_parser!(u64).range(1..))]
    batch_size: u64,
    /// Stop after this many batches, if that comes before --until
    #[arg(long, value_parser = clap::value_parser!(u64).range(2..))]
    batches: Option<u64>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Order {
    /// The first to come
    Fifo,
    /// The last to come
    Lifo,
    /// The one whose service is shortest
    Shortest,
}

async fn customer(servers: Resource, service: f64) {
    let arrived = now();
    servers.acquire().work(service).await;
    tally("time_in_system").record(now() - arrived);
    tally("open_batch").record(now() - arrived);
}

fn close_batch() {
    let (batch, means) = (tally("open_batch"), tally("batch_mean"));
    means.record(Span::new(batch.summary().mean.expect("a full batch has a mean")));
    batch.reset();

    let batches = means.count() as f64;
    let student = StudentsT::new(0.0, 1.0, batches - 1.0);
    if let (Ok(student), Some(std_dev)) = (student, means.summary().std_dev) {
        let half_width = tally("half_width");
        half_width.reset(); // Only the latest counts.
        half_width.record(Span::new(student.inverse_cdf(0.975) * std_dev / batches.sqrt()));
    }
}

fn build(station: &Station) {
    let [_, batch, means, _] =
        ["time_in_system", "open_batch", "batch_mean", "half_width"].map(tally);
    let Station { arrival_rate, service_rate, batch_size, batches, .. } = *station;
    trigger(move || batch.count() == batch_size, close_batch);
    if let Some(batches) = batches {
        trigger(move || means.count() == batches, stop);
    }

    let discipline = match station.discipline {
        Order::Fifo => Discipline::fifo(),
        Order::Lifo => Discipline::lifo(),
        Order::Shortest => Discipline::by_key(|job| job.work.unwrap_or(Span::FOREVER)),
    };
    let servers = Resource::builder("servers", station.servers).discipline(discipline).build();
    poisson_arrivals("arrivals", 1.0 / arrival_rate, move || {
        let service = stream("services").exponential(1.0 / service_rate);
        spawn("customer", customer(servers.clone(), service))
    });
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Station> {
    Model::new("queue", build).until(50_000)
}

fn main() -> ExitCode {
    model().main()
}
