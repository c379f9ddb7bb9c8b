//! A model whose monitors can be called anything.

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap};

/// Its parameters.
#[derive(clap::Args, Clone, Debug)]
pub struct Names {
    /// What its own monitor is called.
    #[arg(long, default_value = "own")]
    name: String,
    /// Whether that is a counter, a tally or a level.
    #[arg(long, default_value = "counter")]
    kind: String,
    /// What its second resource is called.
    #[arg(long, default_value = "beds")]
    resource: String,
    /// The first replication that uses its own monitor.
    #[arg(long, default_value_t = 0)]
    from: u64,
    #[arg(long, default_value_t = 1)]
    clerks: usize,
}

fn build(names: &Names) {
    let (desk, beds) = (Resource::new("desk", names.clerks), Resource::new(&names.resource, 2));
    let (tray, names) = (Store::new("a"), names.clone());
    spawn("night shifts", async move {
        loop {
            pause(stream("arrivals").exponential(2)).await;
            let (desk, beds, tray, names) =
                (desk.clone(), beds.clone(), tray.clone(), names.clone());
            spawn("visitor", async move {
                let arrived = now();
                tray.put(()).await;
                desk.acquire().work(stream("desk").exponential(1)).await;
                beds.acquire().work(stream("beds").exponential(2)).await;
                tray.get().await;
                tally("x").record(now() - arrived);
                match &*names.kind {
                    _ if meanwhile::replication() < names.from => {}
                    "counter" => counter(&names.name).increment(),
                    "tally" => tally(&names.name).record((now() - arrived).as_f64()),
                    _ => level(&names.name).set((now() - arrived).as_f64()),
                }
            });
        }
    });
}

/// Visitors pass a desk and a second resource.
pub fn model() -> Model<Names> {
    Model::new("names", build).until(200).target("x", "4")
}

fn main() -> std::process::ExitCode {
    model().main()
}
