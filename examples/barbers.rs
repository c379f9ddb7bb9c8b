//! Several barbers, and customers who may insist on one, after Haymond's first example. Time is in
//! minutes.
//!
//! It shows a kind of resource of your own: a `Policy` says who can be seated, and its `Queue` does
//! the waiting and the statistics.
//!
//! ```text
//! cargo run --release --example barbers -- --loyal 0.8
//! ```

use meanwhile::prelude::*;
use meanwhile::queue::{Decision, Policy, Queue, View};
use meanwhile_lab::{Model, clap, positive};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::process::ExitCode;

/// First come, first served, except that some customers wait for a barber of their own.
#[derive(Debug, clap::Args)]
pub struct Shop {
    /// How many barbers there are
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    barbers: u16,
    /// The share of customers, from 0 to 1, who insist on one barber
    #[arg(long, default_value_t = 0.5)]
    loyal: f64,
    /// The mean minutes between customers
    #[arg(long, default_value_t = 10.0, value_parser = positive)]
    mean_gap: f64,
    /// The mean minutes for a haircut
    #[arg(long, default_value_t = 20.0, value_parser = positive)]
    mean_haircut: f64,
}

/// A barber's number, from 0.
pub type Barber = u16;

/// The barbers who are free.
#[derive(Debug)]
pub struct Free(BTreeSet<Barber>);

impl Policy for Free {
    /// The barber whom the customer insists on, if any.
    type Request = Option<Barber>;
    type Grant = Barber;

    fn decide(&mut self, prefers: &Option<Barber>, view: &View<Self>) -> Decision<Barber> {
        // Someone who does not mind takes the barber who will be missed last.
        let missed_by = |barber| view.waiting().position(|other| *other.request() == Some(barber));
        let spare = |barber: &Barber| (missed_by(*barber).unwrap_or(usize::MAX), Reverse(*barber));
        let choice = prefers.or_else(|| self.0.iter().copied().max_by_key(spare));
        match choice.and_then(|barber| self.0.take(&barber)) {
            Some(barber) => Decision::Grant(barber),
            None => Decision::Pass,
        }
    }

    fn take_back(&mut self, _: &Option<Barber>, barber: Barber) {
        self.0.insert(barber);
    }

    fn status(&self) -> String {
        format!("free: {:?}", self.0)
    }
}

/// A shop in which all the barbers are free.
pub fn open(barbers: u16) -> Queue<Free> {
    Queue::new("barbers", Free((0..barbers).collect()))
}

/// Returns who cut this customer's hair, and when that began.
pub async fn customer(shop: Queue<Free>, prefers: Option<Barber>, haircut: f64) -> (Barber, Time) {
    let arrived = now();
    let chair = shop.request(prefers).await;
    let seated = now();
    tally(if prefers.is_some() { "loyal_wait" } else { "casual_wait" }).record(seated - arrived);
    pause(haircut).await;
    (chair.grant().expect("nobody is evicted from a chair"), seated)
}

fn build(shop: &Shop) -> Result<(), String> {
    let Shop { barbers, loyal, mean_gap, mean_haircut } = *shop;
    if !(0.0..=1.0).contains(&loyal) {
        return Err(format!("--loyal is a share, so give a number from 0 to 1, not {loyal}"));
    }
    // Named now, so that the report has them from the start.
    tally("loyal_wait");
    tally("casual_wait");

    let shop = open(barbers);
    poisson_arrivals("arrivals", mean_gap, move || {
        let favourite = stream("favourites").uniform(0..barbers);
        let prefers = stream("loyalty").chance(loyal).then_some(favourite);
        let haircut = stream("haircuts").exponential(mean_haircut);
        spawn("customer", customer(shop.clone(), prefers, haircut))
    });
    Ok(())
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Shop> {
    Model::new("barbers", build).unit(TimeUnit::Minute).until(8 * 60)
}

fn main() -> ExitCode {
    model().main()
}
