//! An (s, S) inventory: when the stock has fallen to s, order up to S.
//!
//! It shows a container whose queue is the backlog, and a cost to minimise. Time is in days.
//!
//! ```text
//! cargo run --release --example inventory -- experiment --vary up-to=20,40,60 --metric cost.mean
//! ```

use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap, positive};
use std::process::ExitCode;

const ORDER_COST: f64 = 64.0;
/// For each unit on the shelf at the end of a day.
const HOLDING_COST: f64 = 1.0;
/// For each customer who is still waiting then.
const SHORTAGE_COST: f64 = 9.0;

/// A shop that reviews its stock each morning. Customers want one unit each, and wait for it.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Inventory {
    /// Order when the stock, with what is on order and less what is owed, is this or lower
    #[arg(long, default_value_t = 6)]
    reorder_at: u32,
    /// Order enough to bring it up to this
    #[arg(long, default_value_t = 40)]
    up_to: u32,
    /// The mean number of customers a day
    #[arg(long, default_value_t = 10.0, value_parser = positive)]
    demand: f64,
    /// How many days an order takes to come
    #[arg(long, default_value_t = 0)]
    lead_time: u32,
}

async fn manager(shelf: Container, policy: Inventory) {
    let (on_order, backlog) = (level("on_order"), || shelf.queue_len() as f64);
    loop {
        let position = shelf.level() + on_order.get() - backlog();
        let mut cost = 0.0;
        if position <= policy.reorder_at.into() {
            let amount = f64::from(policy.up_to) - position;
            spawn("delivery", delivery(shelf.clone(), amount, policy.lead_time));
            cost += ORDER_COST;
        }
        pause(1).await;
        tally("cost").record(cost + HOLDING_COST * shelf.level() + SHORTAGE_COST * backlog());
    }
}

async fn delivery(shelf: Container, amount: f64, lead_time: u32) {
    level("on_order").add(amount);
    pause(lead_time).await;
    // At a tie with the end of a day, the manager counts the stock first.
    yield_now().await;
    level("on_order").add(-amount);
    shelf.put(amount).await;
}

fn build(policy: &Inventory) -> Result<(), &'static str> {
    if policy.up_to <= policy.reorder_at {
        return Err("--up-to must be more than --reorder-at");
    }
    let shelf = Container::builder("shelf", f64::INFINITY).level(policy.up_to).build();
    let stock = shelf.clone();
    poisson_arrivals("customers", 1.0 / policy.demand, move || spawn("customer", stock.get(1)));
    spawn("manager", manager(shelf, *policy));
    Ok(())
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Inventory> {
    Model::new("inventory", build).unit(TimeUnit::Day).warm_up(50).until(1050)
}

fn main() -> ExitCode {
    model().main()
}
