//! A car wash that asks for its parameters by name, in every way that a model can.

use meanwhile::prelude::*;
use meanwhile_lab::Model;
use meanwhile_lab::data::{Distribution, RateFile};

fn build() {
    println!("built");
    let bays =
        Resource::new("bays", Param::new("bays").help("Cars that can be washed at once").or(2));
    let wash: Distribution = param_as("wash time", "exponential(5)");
    let rates: Option<RateFile> = Param::new("rates").optional();
    counter("has rates").add(u32::from(rates.is_some()));
    if param("wax", false) {
        counter("wax price").add(param("wax_price", 3));
    }
    scope("shop", || counter("tills").add(param("tills", 1)));
    if param("late", false) {
        spawn("owner", async { counter("tip").add(param("tip", 4)) });
    }
    #[cfg(unix)]
    if param("interrupts", false) {
        let this = rustix::process::getpid();
        schedule("ctrl-c", 479, move || {
            rustix::process::kill_process(this, rustix::process::Signal::INT).unwrap()
        });
    }
    spawn("road", async move {
        loop {
            pause(stream("gaps").exponential(4)).await;
            spawn("car", bays.acquire().work(wash.draw(&stream("washes"))));
        }
    });
}

fn main() -> std::process::ExitCode {
    Model::from_fn("wash", build).about("A car wash").unit(TimeUnit::Minute).until(480).main()
}
