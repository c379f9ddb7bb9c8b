#[allow(dead_code)]
#[path = "../../examples/inventory.rs"]
mod example;

use crate::runs::Runs;

/// The chances of 0, 1, 2 and so on.
fn poisson(mean: f64) -> Vec<f64> {
    let mut chances = vec![(-mean).exp()];
    for n in 1..200 {
        chances.push(chances[n - 1] * mean / n as f64);
    }
    chances
}

/// The long-run cost of a day, by renewal theory: a cycle's expected cost over its expected length.
fn exact_cost(reorder_at: usize, up_to: usize, lead_time: u32) -> f64 {
    let (daily, until_counted) = (poisson(10.0), poisson(10.0 * f64::from(lead_time + 1)));
    let cost_from = |position: usize| -> f64 {
        let cost = |left: f64| left.max(-9.0 * left);
        until_counted.iter().enumerate().map(|(n, p)| p * cost(position as f64 - n as f64)).sum()
    };
    // How many of a cycle's mornings find that 0, 1, 2 and so on have been sold.
    let mut mornings = vec![1.0 / (1.0 - daily[0])];
    for sold in 1..up_to - reorder_at {
        let entries: f64 = (1..=sold).map(|n| daily[n] * mornings[sold - n]).sum();
        mornings.push(entries * mornings[0]);
    }
    let costs = mornings.iter().enumerate().map(|(sold, days)| days * cost_from(up_to - sold));
    (64.0 + costs.sum::<f64>()) / mornings.iter().sum::<f64>()
}

#[test]
fn the_default_policy_costs_what_theory_says() {
    let runs = Runs::new(&example::model(), "", 30);
    runs.metric("cost.mean").assert_mean(exact_cost(6, 40, 0), 0.01);
}

#[test]
fn so_does_one_with_several_orders_under_way_whatever_the_tie_rule() {
    for ties in ["scheduled", "shuffled"] {
        let args = format!("--reorder-at 35 --up-to 50 --lead-time 3 --ties {ties}");
        let runs = Runs::new(&example::model(), &args, 30);
        runs.metric("cost.mean").assert_mean(exact_cost(35, 50, 3), 0.03);
    }
}
