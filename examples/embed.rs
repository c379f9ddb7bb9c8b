//! A plain synchronous tool with a simulation inside: a print room's planning desk.
//!
//! It loads today's work, forecasts when each job will be ready, tries another printer, and saves. It reads
//! commands from standard input. Try:
//!
//! ```text
//! printf 'add report 40\nadd poster 5 20\nforecast\nforecast 2\nwait 25\n' | cargo run --example embed
//! ```

use meanwhile::prelude::*;
use meanwhile::{Replayable, Session};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::error::Error;
use std::io;

const PAGES_A_MINUTE: f64 = 1.0;
const FUTURES: u64 = 1_000;
const HELP: &str = "commands: add NAME PAGES [MINUTES WAITED], printers COUNT, wait MINUTES, \
                    forecast [PRINTERS], why, save FILE, open FILE";

struct PrintRoom {
    printers: Resource,
    finished: Store<(String, Time)>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Command {
    /// For a job in progress, `pages` are those that are left. Add it before those that wait.
    Add {
        name: String,
        pages: u16,
        waited: f64,
    },
    Printers(usize),
    /// From now on, paper jams by chance.
    Jams,
}

impl Replayable for PrintRoom {
    const NAME: &str = "print room";
    type Command = Command;

    fn build(_: &Sim) -> Self {
        Self { printers: Resource::new("printers", 1), finished: Store::new("finished") }
    }

    fn apply(&mut self, command: &Command) {
        let (printers, finished) = (self.printers.clone(), self.finished.clone());
        match command.clone() {
            Command::Add { name, pages, waited } => {
                let turn = printers.acquire().already_waited(waited);
                spawn(name.clone(), async move {
                    turn.work(f64::from(pages) / PAGES_A_MINUTE).await;
                    finished.put((name, now())).await;
                });
            }
            Command::Printers(count) => printers.set_capacity(count),
            Command::Jams => _ = spawn("jams", jams(printers)),
        }
    }
}

/// A printer jams after 30 minutes of printing on average, and takes 2 to 10 minutes to clear.
async fn jams(printers: Resource) {
    loop {
        printers.busy_for(stream("jams").exponential(30)).await;
        let (jam, minutes) = (printers.break_down(), stream("clearing").uniform(2.0..10.0));
        schedule("clearing", minutes, move || drop(jam));
    }
}

/// Each future is a copy of today with chances of its own.
fn forecast(today: &Session<PrintRoom>, printers: Option<usize>) -> Result<(), Box<dyn Error>> {
    let (saved, done) = (today.saved(), today.model().finished.len());
    let mut ready = BTreeMap::<String, Vec<Time>>::new();
    for number in 0..FUTURES {
        let mut future = Session::<PrintRoom>::restore(&saved)?;
        future.branch(number);
        future.apply(Command::Jams)?;
        printers.map(|count| future.apply(Command::Printers(count))).transpose()?;
        future.sim_mut().run()?;
        for (name, time) in future.model().finished.to_vec().split_off(done) {
            ready.entry(name).or_default().push(time);
        }
    }
    if ready.is_empty() {
        println!("no job will be finished");
    }
    for (name, mut times) in ready {
        times.sort();
        let [early, middle, late] = [5, 50, 95].map(|percent| times[times.len() * percent / 100]);
        println!(
            "{name} will be ready at about minute {middle:.0} (9 times in 10, {early:.0} to {late:.0})"
        );
    }
    Ok(())
}

fn obey(desk: &mut Session<PrintRoom>, line: &str) -> Result<(), Box<dyn Error>> {
    let mut shown = desk.model().finished.len();
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["add", name, pages, ref waited @ ..] if waited.len() < 2 => {
            let waited = waited.first().map_or(Ok(0), |it| it.parse::<u32>())?.into();
            desk.apply(Command::Add { name: name.to_owned(), pages: pages.parse()?, waited })?;
        }
        ["printers", count] => desk.apply(Command::Printers(count.parse()?))?,
        ["wait", minutes] => _ = desk.sim_mut().run_for(minutes.parse::<f64>()?)?,
        ["forecast"] => forecast(desk, None)?,
        ["forecast", printers] => forecast(desk, Some(printers.parse()?))?,
        ["why"] => println!("{}", desk.sim().snapshot()),
        ["save", file] => desk.save(file)?,
        ["open", file] => (*desk, shown) = (Session::load(file)?, 0),
        _ => return Err(HELP.into()),
    }
    desk.sim_mut().run_ready()?;

    let PrintRoom { printers, finished } = desk.model();
    for (name, time) in &finished.to_vec()[shown..] {
        println!("{name} was ready at minute {time}");
    }
    let (printing, waiting) = (printers.in_use(), printers.queue_len());
    println!("minute {}: {printing} printing, {waiting} waiting", desk.sim().now());
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut desk = Session::new(Sim::builder().unit(TimeUnit::Minute))?;
    eprintln!("{HELP}");
    for line in io::stdin().lines() {
        let line = line?;
        if let Err(error) = obey(&mut desk, &line) {
            eprintln!("cannot {line}: {error}");
        }
    }
    Ok(())
}
