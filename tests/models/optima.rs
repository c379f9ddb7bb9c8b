//! Problems whose best designs are known exactly, for the tests and the benchmark of `optimise`.

use meanwhile::prelude::*;
use meanwhile_lab::{Choice, Model, Optimisation, clap};

/// An optimisation, and the true loss of a choice against the best design.
pub struct Problem {
    pub optimisation: Optimisation,
    pub loss: Box<dyn Fn(&Choice) -> f64>,
}

fn values<const N: usize>(choice: &Choice, names: [&str; N]) -> [usize; N] {
    names.map(|name| choice.parameter(name).expect("it is a number") as usize)
}

#[derive(clap::Args)]
pub struct Line {
    #[arg(long, default_value_t = 1)]
    r1: usize,
    #[arg(long, default_value_t = 1)]
    r2: usize,
    #[arg(long, default_value_t = 1)]
    r3: usize,
    #[arg(long, default_value_t = 1)]
    b2: usize,
    #[arg(long, default_value_t = 1)]
    b3: usize,
}

/// Three stations with blocking, by the recursion for their times of departure, which is quick enough
/// for ten million runs.
pub fn line_model() -> Model<Line> {
    Model::new("line", |&Line { r1, r2, r3, b2, b3 }: &Line| {
        let (draws, mut left) = (stream("work"), vec![[0.0_f64; 3]; b2.max(b3)]);
        while let [.., before @ [_, _, ..150.0]] = left[..] {
            let work = [r1, r2, r3].map(|rate| draws.exponential(1.0 / rate as f64));
            let first = (before[0] + work[0]).max(left[left.len() - b2][1]);
            let second = (first.max(before[1]) + work[1]).max(left[left.len() - b3][2]);
            left.push([first, second, second.max(before[2]) + work[2]]);
        }
        let parts = left.iter().filter(|times| (50.0..150.0).contains(&times[2])).count();
        tally("throughput").record(parts as f64 / 100.0);
    })
}

/// From the Markov chain of the parts that have finished one station and not the next.
pub fn throughput([r1, r2, r3, b2, b3]: [usize; 5]) -> f64 {
    let mut chance = vec![vec![0.0; b3 + 2]; b2 + 2];
    chance[0][0] = 1.0;
    for _ in 0..5_000 {
        let mut next = chance.clone();
        for (x, y) in (0..b2 + 2).flat_map(|x| (0..b3 + 2).map(move |y| (x, y))) {
            let moves = [
                (x + usize::from(y > b3) <= b2).then(|| (r1, x + 1, y)),
                (x > 0 && y <= b3).then(|| (r2, x - 1, y + 1)),
                (y > 0).then(|| (r3, x, y - 1)),
            ];
            for (rate, to_x, to_y) in moves.into_iter().flatten() {
                let flow = chance[x][y] * rate as f64 / (r1 + r2 + r3 + 1) as f64;
                next[x][y] -= flow;
                next[to_x][to_y] += flow;
            }
        }
        chance = next;
    }
    r3 as f64 * (1.0 - chance.iter().map(|row| row[0]).sum::<f64>())
}

/// Rates and room each add up to `total`, and `best` is the greatest throughput.
pub fn line(seed: u64, total: usize, best: f64) -> Problem {
    const NAMES: [&str; 5] = ["r1", "r2", "r3", "b2", "b3"];
    let scenario = line_model().scenario([format!("--seed={seed}")]).expect("it parses");
    let start = Optimisation::maximise(scenario, "throughput.mean");
    Problem {
        optimisation: NAMES
            .into_iter()
            .fold(start, |it, name| it.vary(name, 1..total))
            .subject_to(format!("r1 + r2 + r3 = {total}"))
            .subject_to(format!("b2 + b3 = {total}")),
        loss: Box::new(move |choice| best - throughput(values(choice, NAMES))),
    }
}

#[derive(clap::Args)]
struct Policy {
    #[arg(long, default_value_t = 20)]
    reorder_at: i32,
    #[arg(long, default_value_t = 50)]
    up_to: i32,
}

fn stock_cost(stock: f64) -> f64 {
    stock.max(-5.0 * stock)
}

/// The cost of an (s, S) policy for each period, by the renewal theorem.
pub fn inventory_cost([reorder_at, up_to]: [usize; 2]) -> f64 {
    let mut demand = vec![(-25.0_f64).exp()];
    (1..120).for_each(|n| demand.push(demand[n - 1] * 25.0 / n as f64));
    // How many periods of a cycle begin with each amount sold.
    let mut visits = Vec::<f64>::new();
    for sold in 0..up_to - reorder_at {
        let inflow: f64 = (1..=sold).map(|n| demand[n] * visits[sold - n]).sum();
        visits.push((f64::from(sold == 0) + inflow) / (1.0 - demand[0]));
    }
    let period = |stock: usize| -> f64 {
        demand.iter().zip(0..).map(|(p, n)| p * stock_cost(stock as f64 - f64::from(n))).sum()
    };
    let cycle: f64 = visits.iter().enumerate().map(|(sold, it)| it * period(up_to - sold)).sum();
    3.0 * 25.0 + (32.0 + cycle) / visits.iter().sum::<f64>()
}

/// Koenig and Law's, with levels that are `step` apart and include the best.
pub fn inventory(seed: u64, step: usize) -> Problem {
    let model = Model::new("inventory", |policy: &Policy| {
        let (demands, cost, top) = (stream("demand"), tally("cost"), f64::from(policy.up_to));
        let mut stock = top;
        for period in 0..330 {
            let order = if stock <= f64::from(policy.reorder_at) { top - stock } else { 0.0 };
            stock += order - demands.poisson(25) as f64;
            if period >= 30 {
                cost.record(32.0 * order.min(1.0) + 3.0 * order + stock_cost(stock));
            }
        }
    });
    let scenario = model.scenario([format!("--seed={seed}")]).expect("it parses");
    Problem {
        optimisation: Optimisation::minimise(scenario, "cost.mean")
            .vary("reorder-at", (5..=35).step_by(step))
            .vary("up-to", (29..=77).step_by(step))
            .subject_to("reorder-at < up-to"),
        loss: Box::new(|choice| inventory_cost(values(choice, ["reorder-at", "up-to"])) - 111.0778),
    }
}

#[derive(clap::Args)]
struct Desk {
    #[arg(long, default_value_t = 14)]
    staff: usize,
}

/// The share who wait at most a tenth of a service, under a load of 10, by Erlang's C formula.
pub fn service_level(staff: usize) -> f64 {
    let lost = (1..=staff).fold(1.0, |lost, n| 10.0 * lost / (n as f64 + 10.0 * lost));
    let waits = lost / (1.0 - 10.0 / staff as f64 * (1.0 - lost));
    1.0 - waits * (-0.1 * (staff as f64 - 10.0)).exp()
}

/// The fewest staff for a service level of 80%, which 13 miss by just over the tolerance.
pub fn staffing(seed: u64) -> Problem {
    let model = Model::new("desk", |desk: &Desk| {
        let staff = Resource::new("desk", desk.staff);
        spawn("door", async move {
            let (gaps, work) = (stream("gaps"), stream("work"));
            loop {
                pause(gaps.exponential(0.1)).await;
                spawn("caller", staff.acquire().work(work.exponential(1)));
            }
        });
    });
    let model = model.warm_up(20).until(120).target("desk.wait", 0.1);
    let fewest = (11..).find(|staff| service_level(*staff) >= 0.8).expect("enough will do");
    let scenario = model.scenario([format!("--seed={seed}")]).expect("it parses");
    Problem {
        optimisation: Optimisation::minimise(scenario, "staff")
            .vary("staff", 8..=20)
            .subject_to("desk.wait.within >= 80% +- 1%"),
        loss: Box::new(move |choice| values(choice, ["staff"])[0].abs_diff(fewest) as f64),
    }
}

#[derive(clap::Args)]
struct Gamble {
    #[arg(long, default_value_t = 0)]
    plan: usize,
}

/// Plan 0 costs 10. The others cost 9, and 100 more in 2% of runs.
pub fn rare_cost(seed: u64) -> Problem {
    let model = Model::new("gamble", |&Gamble { plan }: &Gamble| {
        let luck = stream(format!("plan {plan}"));
        let usual = if plan == 0 { 10.0 } else { 9.0 + 100.0 * f64::from(luck.chance(0.02)) };
        tally("cost").record(luck.normal(usual, 1));
    });
    let scenario = model.scenario([format!("--seed={seed}")]).expect("it parses");
    Problem {
        optimisation: Optimisation::minimise(scenario, "cost.mean").vary("plan", 0..10),
        loss: Box::new(|choice| f64::from(choice.parameter("plan") != Some(0.0))),
    }
}
