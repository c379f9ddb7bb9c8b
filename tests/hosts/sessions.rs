//! Saving, restoring, forking and going back.

use meanwhile::prelude::*;
use meanwhile::rand::{RngExt, SeedableRng};
use meanwhile::session::Saved;
use meanwhile::{ErrorKind, Pacer, Replayable, Session, SimBuilder, note};
use serde::{Deserialize, Serialize};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

thread_local! {
    /// What the model depends on, and should not.
    static MEAN: Cell<f64> = const { Cell::new(3.0) };
}

struct Clinic {
    nurses: Resource,
    admit: Port<usize, bool>,
    events: Rc<RefCell<Vec<String>>>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Command {
    Nurses(usize),
    Admit(bool),
    Visit(f64),
    Remind,
}

impl Replayable for Clinic {
    const NAME: &str = "clinic";
    type Command = Command;

    fn build(sim: &Sim) -> Self {
        let nurses = Resource::new("nurses", param("nurses", 1));
        let clinic =
            Self { nurses: nurses.clone(), admit: Port::new("admit"), events: Rc::default() };
        let (admit, events) = (clinic.admit.clone(), Rc::clone(&clinic.events));
        sim.observe(move |event| events.borrow_mut().push(event.to_string()));
        spawn("door", async move {
            loop {
                pause(stream("gaps").uniform(0..3)).await;
                if admit.ask(nurses.queue_len()).await {
                    spawn(
                        "patient",
                        nurses.acquire().work(stream("care").exponential(MEAN.get()).ceil()),
                    );
                }
            }
        });
        clinic
    }

    fn apply(&mut self, command: &Command) {
        match *command {
            Command::Nurses(count) => self.nurses.set_capacity(count),
            Command::Admit(answer) => _ = self.admit.answer(answer),
            Command::Visit(waited) => {
                _ = spawn("visitor", self.nurses.acquire().already_waited(waited).work(1))
            }
            Command::Remind => _ = schedule("reminder", 0, || note("reminded", now())),
        }
    }
}

fn settings(seed: u64) -> SimBuilder {
    let builder = Sim::builder()
        .seed(seed)
        .unit(TimeUnit::Hour)
        .param("nurses", 2)
        .period(1.0 / 6.0)
        .cycle(1);
    builder
        .start("2026-03-02 08:00".parse().unwrap())
        .ties(Ties::Shuffled(seed))
        .target("nurses.wait", 2)
}

/// Commands, among driving calls of every kind.
fn play(session: &mut Session<Clinic>, seed: u64, moves: usize) {
    let mut random = rand_xoshiro::SplitMix64::seed_from_u64(seed);
    for _ in 0..moves {
        let sim = session.sim_mut();
        match random.random_range(0..14_u32) {
            0 => drop(sim.step()),
            1 | 2 => drop(sim.resume_one()),
            3 => drop(sim.run_instant()),
            4 => drop(sim.run_ready()),
            5 | 6 => drop(sim.run_for(random.random_range(0..4))),
            7 => drop(session.apply(Command::Nurses(random.random_range(0..4_u32) as usize))),
            // Some of these are refused.
            8 => drop(session.apply(Command::Visit(random.random_range(-1.0..5.0)))),
            9 => drop(session.apply(Command::Remind)),
            10 => session.branch(random.random()),
            _ => drop(session.apply(Command::Admit(random.random()))),
        }
    }
}

fn played(seed: u64, moves: usize) -> Session<Clinic> {
    let mut session = Session::new(settings(seed)).unwrap();
    play(&mut session, seed, moves);
    session
}

#[track_caller]
fn assert_same(one: &Session<Clinic>, other: &Session<Clinic>) {
    assert_eq!(one.model().events, other.model().events);
    assert_eq!(
        (one.sim().report(), one.sim().snapshot()),
        (other.sim().report(), other.sim().snapshot())
    );
}

#[test]
fn a_restored_session_has_the_same_past_and_the_same_future() {
    for seed in 0..150 {
        let mut original = played(seed, 20 + seed as usize);
        let json = original.saved().to_json().unwrap();
        let mut restored = Session::restore(&Saved::from_json(json).unwrap()).unwrap();
        assert_same(&original, &restored);
        [&mut original, &mut restored].into_iter().for_each(|it| play(it, !seed, 60));
        assert_same(&original, &restored);
        assert_same(&original, &restored.fork().unwrap());
    }
}

#[test]
fn so_has_one_that_ran_by_the_wall_clock() {
    let (mut session, mut pacer) = (played(1, 0), Pacer::new(3.6e7).unwrap());
    while session.sim().now() < 200 {
        let command = match pacer.catch_up(session.sim_mut(), 200).unwrap() {
            Outcome::Asked => Command::Admit(session.model().admit.question() < Some(3)),
            _ => Command::Nurses(1 + session.sim().now().ticks() as usize % 3),
        };
        session.apply(command).unwrap();
    }
    assert_same(&session, &session.fork().unwrap());
}

#[test]
fn going_back_forgets_what_came_later() {
    let mut session = played(3, 200);
    let (events, time) =
        (session.model().events.borrow().clone(), session.sim().now().as_f64() / 2.0 + 0.25);
    assert_eq!(session.go_back(1e6).unwrap_err().kind(), ErrorKind::InvalidTime);
    session.go_back(time).unwrap();
    let kept = session.model().events.borrow().clone();
    assert!(session.sim().now() == time && kept.len() < events.len() && events.starts_with(&kept));
    assert_same(&session, &session.fork().unwrap());
}

#[test]
fn a_replay_that_comes_out_otherwise_is_refused() {
    let mut session = played(5, 200);
    MEAN.set(4.0);
    assert_eq!(session.fork().unwrap_err().kind(), ErrorKind::Diverged);
    MEAN.set(3.0);
    let changes: [fn(&mut Sim); 3] =
        [|sim| drop(sim.spawn("stray", pause(9))), |sim| sim.branch(1), Sim::reset_statistics];
    for change in changes {
        session = played(5, 200);
        change(session.sim_mut());
        assert_eq!(session.fork().unwrap_err().kind(), ErrorKind::Diverged);
    }
}

#[test]
fn a_file_is_whole_or_refused_with_its_reason() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut session) = (folder.path().join("s.json"), played(7, 40));
    session.save(&path).unwrap();
    assert_same(&session, &Session::load(&path).unwrap());
    let json = std::fs::read_to_string(&path).unwrap();

    session.apply(Command::Visit(f64::NAN)).unwrap_err();
    assert!(session.save(&path).unwrap_err().to_string().contains("NaN"));
    assert_eq!(played(7, 0).save(folder.path()).unwrap_err().kind(), ErrorKind::File);
    assert_eq!(
        (std::fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count()),
        (json.clone(), 1)
    );

    let cuts = (0..json.trim_end().len()).map(|length| (json[..length].to_owned(), "cut off"));
    let others = [
        (json.replace(r#""version":1"#, r#""version":2"#), "newer meanwhile"),
        (json.replace(r#""clinic""#, r#""ward""#), r#"of the model "ward", not "clinic""#),
        (json.replace(r#""seed":7"#, r#""seed":8"#), "damaged"),
        (json.replace(r#""progress":"#, r#""progress":99999999"#), "damaged"),
        (include_str!("../fixtures/run-v1.json").to_owned(), "no saved session"),
        ("a,b\n1,2\n".to_owned(), "no saved session"),
    ];
    assert!(
        Saved::<u8>::from_json(&json)
            .unwrap_err()
            .to_string()
            .contains("commands that this model lacks")
    );
    for (text, says) in cuts.chain(others) {
        std::fs::write(&path, &text).unwrap();
        let error = Session::<Clinic>::load(&path).unwrap_err().to_string();
        assert!(error.contains("s.json") && error.contains(says), "{error}: {text}");
    }
}

#[test]
fn version_1_still_opens() {
    let saved = Saved::from_json(include_str!("../fixtures/session-v1.json")).unwrap();
    assert_same(&Session::restore(&saved).unwrap(), &played(7, 40));
}
