//! A barber's working day, after Zettel's Forth example. Time is in whole seconds.
//!
//! It shows the event style: no agent waits, and each routine schedules the next.
//!
//! ```text
//! cargo run --release --example barbershop
//! cargo run --release --example barbershop -- console
//! ```

use meanwhile::prelude::*;
use meanwhile_lab::Model;
use std::process::ExitCode;

fn customer_arrives(seats: Watched<f64>) {
    if level("busy").get() == 0.0 {
        start_haircut();
    } else if level("waiting").get() < seats.get() {
        level("waiting").add(1);
    } else {
        counter("balked").increment();
    }
    schedule("arrival", stream("arrivals").uniform(720..1440), || customer_arrives(seats));
}

fn start_haircut() {
    level("busy").set(1);
    schedule("end of haircut", stream("haircuts").uniform(720..1200), finish_haircut);
}

fn finish_haircut() {
    counter("served").increment();
    if level("waiting").get() > 0.0 {
        level("waiting").add(-1);
        start_haircut();
    } else {
        level("busy").set(0);
    }
}

fn build() {
    // Named now, so that the report has them from the start, in this order.
    counter("served");
    level("waiting");
    counter("balked");
    level("busy");

    let seats = Param::new("seats").help("How many customers can wait; live, as seats").or(4_u32);
    let seats = Watched::new("seats", f64::from(seats));
    schedule("arrival", 0, || customer_arrives(seats));
}

/// The model, for the command line or for another program.
pub fn model() -> Model<()> {
    Model::from_fn("barbershop", build)
        .about("One barber and a few seats. A customer who finds them all taken goes elsewhere")
        .until(8 * 60 * 60)
}

fn main() -> ExitCode {
    model().main()
}
