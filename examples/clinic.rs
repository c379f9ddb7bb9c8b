//! A clinic whose patients can be bumped, and whose staff come and go, after Haymond's second and
//! third examples. Time is in minutes.
//!
//! It shows a `Policy` that evicts, and the replay of a log. `hospital` uses this file as it is.
//!
//! ```text
//! cargo run --release --example clinic -- --roster 240:-nurse,300:+nurse
//! cargo run --release --example clinic -- --arrivals examples/arrivals.csv
//! ```

use meanwhile::Worked;
use meanwhile::prelude::*;
use meanwhile::queue::{Decision, HolderId, Policy, Queue, View};
use meanwhile_lab::data::{DataError, Format, Table};
use meanwhile_lab::{Model, clap, positive};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;

/// Patients need a doctor, a nurse or both. One who needs both may take the nurse from a patient
/// who needs only a nurse, and who goes on later with what is left.
///
/// The run ends when the last patient leaves.
#[derive(Debug, clap::Args)]
pub struct Day {
    /// How many doctors start the day
    #[arg(long, default_value_t = 2)]
    doctors: u32,
    /// How many nurses start the day
    #[arg(long, default_value_t = 2)]
    nurses: u32,
    /// The minutes at which staff come and go, as in 240:-nurse,300:+nurse
    #[arg(long, value_name = "CHANGES", value_delimiter = ',', value_parser = read_change)]
    roster: Vec<Change>,
    /// For how many minutes patients come
    #[arg(long, default_value_t = 480.0, value_parser = positive)]
    open: f64,
    /// The mean minutes between patients
    #[arg(long, default_value_t = 6.0, value_parser = positive)]
    mean_gap: f64,
    /// The mean minutes of treatment
    #[arg(long, default_value_t = 12.0, value_parser = positive)]
    mean_work: f64,
    /// Take the patients from a CSV file with the columns arrival, work and need
    #[arg(long, value_name = "FILE", conflicts_with_all = ["open", "mean_gap", "mean_work"])]
    arrivals: Option<PathBuf>,
    /// What that file leaves open: day-first, month-first, decimal-point, decimal-comma or an encoding
    #[arg(long, value_name = "FORMAT", requires = "arrivals")]
    arrivals_format: Option<Format>,
    /// The file's patients, read once for all replications.
    #[arg(skip)]
    log: OnceLock<Result<Vec<Patient>, DataError>>,
}

/// A kind of staff.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A doctor.
    Doctor,
    /// A nurse.
    Nurse,
}

/// Whom a patient needs.
pub type Need = &'static [Role];

/// A doctor alone.
pub const DOCTOR: Need = &[Role::Doctor];
/// A nurse alone.
pub const NURSE: Need = &[Role::Nurse];
/// A doctor and a nurse together.
pub const BOTH: Need = &[Role::Doctor, Role::Nurse];

#[derive(Clone, Debug)]
struct Team {
    on_duty: Level,
    busy: Level,
}

#[derive(Debug)]
struct Staff([Team; 2]);

impl Staff {
    fn team(&self, role: Role) -> &Team {
        &self.0[role as usize]
    }

    fn free(&self, role: Role) -> f64 {
        self.team(role).on_duty.get() - self.team(role).busy.get()
    }
}

/// Of the patients in treatment whose need matches, the last to start or resume.
fn latest(view: &View<Staff>, matches: impl Fn(Need) -> bool) -> Option<HolderId> {
    let patients = view.holders().filter(|patient| matches(patient.request()));
    patients.max_by_key(|patient| patient.turn()).map(|patient| patient.id())
}

impl Policy for Staff {
    type Request = Need;
    type Grant = ();

    fn decide(&mut self, need: &Need, view: &View<Self>) -> Decision<()> {
        if need.iter().all(|role| self.free(*role) > 0.0) {
            need.iter().for_each(|role| self.team(*role).busy.add(1));
            return Decision::Grant(());
        }
        if *need == BOTH
            && self.free(Role::Doctor) > 0.0
            && let Some(patient) = latest(view, |need| need == NURSE)
        {
            return Decision::Evict(vec![patient]);
        }
        Decision::Pass
    }

    fn take_back(&mut self, need: &Need, (): ()) {
        need.iter().for_each(|role| self.team(*role).busy.add(-1));
    }

    fn surplus(&self, view: &View<Self>) -> Option<HolderId> {
        let short = BOTH.iter().find(|role| self.free(**role) < 0.0)?;
        latest(view, |need| need.contains(short))
    }

    fn status(&self) -> String {
        format!("{} doctors and {} nurses free", self.free(Role::Doctor), self.free(Role::Nurse))
    }
}

/// A clinic's staff and waiting room. Clones are the same clinic.
#[derive(Clone, Debug)]
pub struct Clinic(Queue<Staff>);

impl Clinic {
    /// An empty clinic with this staff.
    pub fn new(doctors: u32, nurses: u32) -> Self {
        // Named now, so that the report has them from the start, in this order.
        tally("wait");
        tally("time_in_clinic");
        counter("bumped");

        let team = |(name, size): (&str, u32)| {
            let team = Team { on_duty: level(name), busy: level(format!("{name}_busy")) };
            team.on_duty.set(size);
            team
        };
        Self(Queue::new("staff", Staff([("doctors", doctors), ("nurses", nurses)].map(team))))
    }

    /// One patient's visit. Those who need a doctor go first.
    pub async fn treat(self, need: Need, work: f64) -> Worked {
        let arrived = now();
        let visit = self.0.request(need).priority(u8::from(need == NURSE)).work(work).await;
        tally("wait").record(now() - arrived - Span::new(work));
        tally("time_in_clinic").record(now() - arrived);
        counter("bumped").add(visit.evictions.len() as u64);
        visit
    }

    /// Lets patients come at random, for `open` minutes.
    pub async fn walk_ins(self, open: f64, mean_gap: f64, mean_work: f64) {
        let _closed = timeout(open, async {
            loop {
                pause(stream("arrivals").exponential(mean_gap)).await;
                let need =
                    stream("needs").choose_weighted(&[(DOCTOR, 40), (NURSE, 35), (BOTH, 25)]);
                spawn(
                    "patient",
                    self.clone().treat(need, stream("work").gamma(2, mean_work / 2.0)),
                );
            }
        })
        .await;
    }

    /// Adds staff or, if `by` is negative, takes them away. That bumps a patient if none is free.
    pub fn change_staff(&self, role: Role, by: i32) {
        self.0.update(|staff| staff.team(role).on_duty.add(by));
    }

    /// How many of this role are here.
    pub fn on_duty(&self, role: Role) -> u32 {
        self.0.with(|staff, _| staff.team(role).on_duty.get() as u32)
    }

    /// How many of this role are here and have no patient.
    pub fn free(&self, role: Role) -> u32 {
        self.0.with(|staff, _| staff.free(role) as u32)
    }

    /// Whether anyone in the waiting room needs this role.
    pub fn is_wanted(&self, role: Role) -> bool {
        self.0.with(|_, view| view.waiting().any(|patient| patient.request().contains(&role)))
    }
}

/// A line of the roster.
#[derive(Clone, Copy, Debug)]
struct Change {
    at: f64,
    role: Role,
    by: i32,
}

fn read_change(text: &str) -> Result<Change, &'static str> {
    const MEND: &str = "write the minute and who comes or goes, as in 240:-nurse or 300:+doctor";
    let (at, who) = text.trim().split_once(':').ok_or(MEND)?;
    let at = at.parse().ok().filter(|at| (0.0..f64::INFINITY).contains(at)).ok_or(MEND)?;
    let (role, by) = match who {
        "+doctor" => (Role::Doctor, 1),
        "-doctor" => (Role::Doctor, -1),
        "+nurse" => (Role::Nurse, 1),
        "-nurse" => (Role::Nurse, -1),
        _ => return Err(MEND),
    };
    Ok(Change { at, role, by })
}

/// The roster in order of time, if it never sends home someone who is not there.
fn checked_roster(day: &Day) -> Result<Vec<Change>, String> {
    let mut roster = day.roster.clone();
    roster.sort_by(|a, b| a.at.total_cmp(&b.at));
    let mut staff = [day.doctors, day.nurses];
    for &Change { at, role, by } in &roster {
        staff[role as usize] = staff[role as usize].checked_add_signed(by).ok_or(format!(
            "--roster has no {} left to send home at minute {at}. Start with more, or add one first",
            ["doctor", "nurse"][role as usize]
        ))?;
    }
    Ok(roster)
}

/// A row of the log.
#[derive(Clone, Copy, Debug)]
struct Patient {
    at: f64,
    work: f64,
    need: Need,
}

fn read_log(file: &Path, format: &Format) -> Result<Vec<Patient>, DataError> {
    const LONGEST: f64 = 1000.0 * 365.25 * 24.0 * 60.0;
    let minute = TimeUnit::Minute.duration();
    let log = Table::read_with(file, &["arrival|arrival time|at", "work", "need|needs"], format)?;
    let needs = [("doctor", DOCTOR), ("nurse", NURSE), ("both", BOTH)];
    let mut patients = Vec::new();
    for (at, row) in log.by_time("arrival", minute)? {
        let (work, need) = (row.span("work", minute)?, row.choice("need", &needs)?);
        if at.max(work) > LONGEST {
            let column = if at > LONGEST { "arrival" } else { "work" };
            return Err(row.error(column, "is over a thousand years; give it in minutes"));
        }
        patients.push(Patient { at, work, need });
    }
    Ok(patients)
}

async fn replay(clinic: Clinic, log: Vec<Patient>) {
    for Patient { at, work, need } in log {
        pause_until(at).await;
        spawn("patient", clinic.clone().treat(need, work));
    }
}

async fn follow(clinic: Clinic, roster: Vec<Change>) {
    for Change { at, role, by } in roster {
        pause_until(at).await;
        clinic.change_staff(role, by);
    }
}

fn build(day: &Day) -> Result<(), String> {
    let clinic = Clinic::new(day.doctors, day.nurses);
    spawn("roster", follow(clinic.clone(), checked_roster(day)?));
    if let Some(file) = &day.arrivals {
        let format = day.arrivals_format.clone().unwrap_or_default();
        let log = day.log.get_or_init(|| read_log(file, &format));
        spawn("door", replay(clinic, log.as_ref().map_err(DataError::to_string)?.clone()));
    } else {
        spawn("door", clinic.walk_ins(day.open, day.mean_gap, day.mean_work));
    }
    Ok(())
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Day> {
    Model::new("clinic", build).unit(TimeUnit::Minute)
}

fn main() -> ExitCode {
    model().main()
}
