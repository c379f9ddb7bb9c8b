//! Real time, against a clock that only the test moves.

use futures::StreamExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use meanwhile::prelude::*;
use meanwhile::{Clock, Pacer};
use meanwhile_tests::Log;
use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

#[derive(Clone, Default)]
struct FakeClock {
    time: Rc<Cell<Duration>>,
    /// How much longer than asked each sleep takes.
    lateness: Duration,
    /// Something typed at a moment of wall time, which cuts a sleep short.
    input: Option<(Duration, UnboundedSender<char>)>,
}

impl FakeClock {
    fn pass(&self, span: Duration) {
        self.time.set(self.time.get() + span);
    }
}

impl Clock for FakeClock {
    fn now(&self) -> Duration {
        self.time.get()
    }

    fn sleep(&mut self, span: Duration) {
        let end = self.time.get().saturating_add(span);
        match self.input.take_if(|(moment, _)| *moment < end) {
            Some((moment, keys)) => {
                self.time.set(moment);
                keys.unbounded_send('k').unwrap();
            }
            None => self.pass(span + self.lateness),
        }
    }
}

const MS: Duration = Duration::from_millis(1);

#[test]
fn slow_agents_and_late_wakes_cause_no_drift() {
    for until_end in [false, true] {
        let clock = FakeClock { lateness: 3 * MS, ..FakeClock::default() };
        let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
        let wall = clock.clone();
        let ticker = sim.spawn("ticker", async move {
            for minute in 1..=1_000 {
                pause(1).await;
                let late = wall.now().checked_sub(minute * 500 * MS).expect("never early");
                assert!(late < 4 * MS, "{late:?} late at minute {minute}");
                wall.pass(40 * MS);
            }
        });
        let mut pacer = Pacer::with_clock(120.0, clock).unwrap();
        let (outcome, end) = match until_end {
            true => (pacer.run(&mut sim), (Ok(Outcome::Finished), Time::new(1_000))),
            false => {
                (pacer.run_until(&mut sim, 1_200), (Ok(Outcome::TimeReached), Time::new(1_200)))
            }
        };
        assert_eq!((outcome, sim.now()), end);
        assert!(ticker.is_finished());
    }
}

#[test]
fn input_during_a_wait_is_handled_at_its_own_time() {
    for until_end in [false, true] {
        let (keys, mut typed) = unbounded();
        let clock = FakeClock { input: Some((1_250 * MS, keys)), ..FakeClock::default() };
        let (mut sim, log) = (Sim::new(), Log::default());
        let (notes, wall) = (log.clone(), clock.clone());
        sim.spawn("far off", pause(100));
        sim.spawn("listener", async move {
            let key = typed.next().await.unwrap();
            notes.note(format!("{key} after {:?}", wall.now()));
        });
        let mut pacer = Pacer::with_clock(2.0, clock).unwrap();
        if until_end { pacer.run(&mut sim) } else { pacer.run_until(&mut sim, 100) }.unwrap();
        assert_eq!(log.take(), ["2.5 k after 1.25s"]);
        assert_eq!(sim.now(), 100);
    }
}

#[test]
fn a_frame_loop_paces_without_sleeping() {
    let (clock, mut sim) = (FakeClock::default(), Sim::new());
    let egg = sim.spawn("egg", pause(10));
    let mut pacer = Pacer::with_clock(4.0, clock.clone()).unwrap();
    for frame in 0..=100 {
        pacer.catch_up(&mut sim, f64::INFINITY).unwrap();
        assert_eq!((clock.now(), sim.now()), (frame * 20 * MS, Time::new(f64::from(frame) * 0.08)));
        clock.pass(20 * MS);
    }
    assert_eq!(pacer.time_to_next(&sim).unwrap().as_millis(), 480);
    clock.pass(1_000_000 * MS);
    pacer.set_speed(1.0).unwrap();
    assert_eq!(pacer.time_to_next(&sim).unwrap().as_millis(), 2_000);
    clock.pass(9_000 * MS);
    pacer.catch_up(&mut sim, 11).unwrap();
    assert_eq!(
        (egg.is_finished(), sim.now(), pacer.time_to_next(&sim)),
        (true, Time::new(11), None)
    );
}

/// Were the sleep not cut short, this would never end.
#[test]
fn another_thread_cuts_a_real_sleep_short() {
    let (keys, mut typed) = unbounded();
    let mut sim = Sim::new();
    sim.spawn("listener", async move {
        std::thread::spawn(move || {
            std::thread::sleep(20 * MS);
            keys.unbounded_send('q')
        });
        typed.next().await;
        stop();
    });
    assert_eq!(Pacer::new(1.0).unwrap().run_until(&mut sim, f64::INFINITY), Ok(Outcome::Stopped));
}

#[test]
fn a_senseless_speed_is_refused() {
    for speed in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        meanwhile_tests::assert_says(
            Pacer::new(speed).unwrap_err(),
            &["above zero", &speed.to_string()],
        );
    }
}

#[test]
fn another_thread_suspends_an_endless_run_paced_or_not() {
    let mut sim = Sim::new();
    sim.spawn("ticker", async {
        loop {
            pause(1e-6).await;
        }
    });
    let mut idle = Sim::new();
    let suspenders = [sim.suspender(), idle.suspender()];
    std::thread::spawn(move || {
        for suspender in suspenders {
            std::thread::sleep(10 * MS);
            suspender.suspend();
        }
    });
    assert_eq!(sim.run(), Ok(Outcome::Suspended));
    assert_eq!(Pacer::new(1.0).unwrap().run_until(&mut idle, 1e9), Ok(Outcome::Suspended));
}
