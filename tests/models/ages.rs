//! A busy model for Perfetto to read, in the unit that the variable `UNIT` names.

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap};

/// Visitors who queue, work, give up, are evicted and signal, until all have left.
#[derive(Debug, clap::Args)]
struct Ages {
    /// The mean time between visitors
    #[arg(long)]
    gap: f64,
    /// How long the first agent sleeps before the doors open
    #[arg(long, default_value_t = 0.0)]
    sleep: f64,
}

fn build(&Ages { gap, sleep }: &Ages) {
    let desk = Resource::builder("desk \"1\"\n\\ é", 2).discipline(Discipline::priority()).build();
    let (tray, bell) = (Store::new("tray"), Signal::new("bell"));
    spawn("door", async move {
        pause(stream("sleep").uniform(0.0..gap)).await;
        pause(sleep).await;
        for number in 0..60 {
            pause(stream("arrivals").exponential(gap)).await;
            let (desk, tray, bell) = (desk.clone(), tray.clone(), bell.clone());
            spawn(format!("visitor {number}"), async move {
                let span = || stream("work").exponential(gap);
                let urgency = stream("urgency").uniform(0..3);
                let visit = desk.acquire().priority(urgency).preempt().work(2.0 * span());
                let _ = timeout(4.0 * span(), visit).await;
                pause(1e-9).await;
                race(pause(span()), pause(&bell)).await;
                bell.event();
                match number % 2 {
                    0 => tray.get().await,
                    _ => tray.put(()).await,
                }
            });
        }
    });
}

fn main() -> std::process::ExitCode {
    use TimeUnit::*;
    let units = [Nanosecond, Microsecond, Millisecond, Second, Minute, Hour, Day, Week, Year];
    let wanted = std::env::var("UNIT").expect("UNIT is set");
    let unit = units.into_iter().find(|unit| format!("{unit:?}") == wanted).expect("it is a unit");
    Model::new("ages", build).unit(unit).main()
}
