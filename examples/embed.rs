//! A plain synchronous tool with a simulation inside: a print room's planning desk.
//!
//! It reads commands from standard input. Try:
//!
//! ```text
//! printf 'add report 40\nadd poster 5\nwait 25\nprinters 2\nwait 30\n' | cargo run --example embed
//! ```

use meanwhile::prelude::*;
use std::error::Error;
use std::io;

const PAGES_A_MINUTE: f64 = 1.0;
const HELP: &str = "commands: add NAME PAGES, printers COUNT, wait MINUTES, why";

struct PrintRoom {
    sim: Sim,
    printers: Resource,
    finished: Store<(String, Time)>,
}

impl PrintRoom {
    fn new() -> Self {
        let sim = Sim::builder().unit(TimeUnit::Minute).build();
        let (printers, finished) =
            sim.enter(|| (Resource::new("printers", 1), Store::new("finished")));
        Self { sim, printers, finished }
    }

    fn add(&mut self, name: String, pages: u16) {
        let (printers, finished) = (self.printers.clone(), self.finished.clone());
        self.sim.spawn(name.clone(), async move {
            printers.acquire().work(f64::from(pages) / PAGES_A_MINUTE).await;
            finished.put((name, now())).await;
        });
    }

    fn obey(&mut self, command: &str) -> Result<(), Box<dyn Error>> {
        match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["add", name, pages] => self.add(name.to_owned(), pages.parse()?),
            ["printers", count] => self.printers.set_capacity(count.parse()?),
            ["wait", minutes] => _ = self.sim.run_for(minutes.parse::<f64>()?)?,
            ["why"] => println!("{}", self.sim.snapshot()),
            _ => return Err(HELP.into()),
        }
        self.sim.run_ready()?;
        Ok(())
    }

    fn show(&self) {
        while let Some((name, time)) = self.finished.try_get() {
            println!("{name} was ready at minute {time}");
        }
        let (printing, waiting) = (self.printers.in_use(), self.printers.queue_len());
        println!("minute {}: {printing} printing, {waiting} waiting", self.sim.now());
    }
}

fn main() -> io::Result<()> {
    let mut room = PrintRoom::new();
    eprintln!("{HELP}");
    for line in io::stdin().lines() {
        let line = line?;
        match room.obey(&line) {
            Ok(()) => room.show(),
            Err(error) => eprintln!("cannot {line}: {error}"),
        }
    }
    Ok(())
}
