//! Paces a session by the page's clock, and answers the page's requests.

use crate::model::{Command, Dining, END};
use meanwhile::prelude::*;
use meanwhile::{Clock, Pacer, Session};
use serde::Deserialize;
use serde_json::{Value, json};
use std::cell::Cell;
use std::error::Error;
use std::rc::Rc;
use std::time::Duration;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Frame,
    /// Simulated seconds in each real second. Zero pauses.
    Speed(f64),
    Wake(usize),
    Save,
    Restore(String),
}

/// The `performance.now()` that came with the latest request.
#[derive(Clone, Default)]
struct PageClock(Rc<Cell<Duration>>);

impl Clock for PageClock {
    fn now(&self) -> Duration {
        self.0.get()
    }

    fn sleep(&mut self, _: Duration) {
        unreachable!("`catch_up` never sleeps");
    }
}

pub struct Host {
    session: Session<Dining>,
    clock: PageClock,
    /// `None` while the run is paused.
    pacer: Option<Pacer<PageClock>>,
}

impl Host {
    /// A new run, paused.
    pub fn new() -> Self {
        let session = Session::new(Sim::builder().unit(TimeUnit::Minute));
        Self {
            session: session.expect("the model builds"),
            clock: PageClock::default(),
            pacer: None,
        }
    }

    /// Answers `Save` with the save, and any other request with what the page draws.
    pub fn answer(&mut self, request: Request, now: Duration) -> Result<Value, Box<dyn Error>> {
        self.clock.0.set(now);
        // A request takes effect at its own time, not at that of the last frame.
        self.catch_up()?;
        match request {
            Request::Frame => {}
            Request::Speed(0.0) => self.pacer = None,
            Request::Speed(it) => self.pacer = Some(Pacer::with_clock(it, self.clock.clone())?),
            Request::Wake(seat) => self.session.apply(Command::Wake(seat))?,
            Request::Save => return Ok(self.session.saved().to_json()?.into()),
            Request::Restore(json) => {
                self.session = Session::from_json(json)?;
                // A pacer serves one simulation.
                self.pacer = None;
            }
        }
        // A new pacer starts to count here, and a philosopher who was woken acts.
        self.catch_up()?;
        Ok(self.view())
    }

    fn catch_up(&mut self) -> Result<Outcome, meanwhile::Error> {
        match &mut self.pacer {
            Some(pacer) => pacer.catch_up(self.session.sim_mut(), END),
            None => self.session.sim_mut().run_ready(),
        }
    }

    fn view(&self) -> Value {
        let philosophers = self.session.model().philosophers.each_ref().map(
            |it| json!({ "name": it.name(), "state": it.note("state"), "meals": it.note("meals") }),
        );
        json!({ "minutes": self.session.sim().now().as_f64(), "philosophers": philosophers })
    }
}
