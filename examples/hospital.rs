//! A regular clinic that lends its staff to an emergency clinic, after Haymond's fourth example.
//! Time is in minutes.
//!
//! It shows sub-models: each part is the `clinic` example, in a scope of its own.
//!
//! ```text
//! cargo run --release --example hospital
//! cargo run --release --example hospital -- --no-transfers    # the same patients, with no help
//! ```

#[allow(dead_code, reason = "the clinic's own command line is not used here")]
mod clinic;

use clinic::{Clinic, Role};
use meanwhile::prelude::*;
use meanwhile_lab::{Model, clap, positive};
use std::process::ExitCode;

/// Two clinics. When an emergency patient waits for a doctor or a nurse, the regular clinic lends
/// one, even from a patient's side, and has them back once they are not needed.
///
/// The run ends when the last patient leaves.
#[derive(Debug, clap::Args)]
pub struct Hospital {
    /// The regular clinic's doctors
    #[arg(long, default_value_t = 3)]
    doctors: u32,
    /// The regular clinic's nurses
    #[arg(long, default_value_t = 3)]
    nurses: u32,
    /// The mean minutes between regular patients, whose treatment takes 12 on average
    #[arg(long, default_value_t = 5.0, value_parser = positive)]
    mean_gap: f64,
    /// The emergency clinic's own doctors
    #[arg(long, default_value_t = 1)]
    emergency_doctors: u32,
    /// The emergency clinic's own nurses
    #[arg(long, default_value_t = 1)]
    emergency_nurses: u32,
    /// The mean minutes between emergencies, whose treatment takes 25 on average
    #[arg(long, default_value_t = 30.0, value_parser = positive)]
    emergency_gap: f64,
    /// For how many minutes patients come
    #[arg(long, default_value_t = 480.0, value_parser = positive)]
    open: f64,
    /// Keep all staff in their own clinic
    #[arg(long)]
    no_transfers: bool,
}

#[derive(Clone)]
struct Site {
    regular: Clinic,
    emergency: Clinic,
    /// Each role, with how many of it belong to the emergency clinic.
    own: [(Role, u32); 2],
}

impl Site {
    /// Who should move now: 1 of a role to the emergency clinic, or -1 for one to come back.
    fn next_transfer(&self) -> Option<(Role, i32)> {
        let Self { regular, emergency, own } = self;
        own.iter().find_map(|&(role, own)| {
            // A patient who needs both keeps one role standing by until the other is free.
            let (free, wanted) = (emergency.free(role), u32::from(emergency.is_wanted(role)));
            if free < wanted && regular.on_duty(role) > 0 {
                Some((role, 1))
            } else if free > wanted && emergency.on_duty(role) > own {
                Some((role, -1))
            } else {
                None
            }
        })
    }

    fn transfer(&self) {
        while let Some((role, by)) = self.next_transfer() {
            self.regular.change_staff(role, -by);
            self.emergency.change_staff(role, by);
            counter(if by > 0 { "lent" } else { "returned" }).increment();
        }
    }
}

fn build(hospital: &Hospital) {
    let Hospital { doctors, nurses, emergency_doctors, emergency_nurses, .. } = *hospital;
    // Named now, so that the report has them from the start.
    counter("lent");
    counter("returned");

    let part = |doctors, nurses, mean_gap, mean_work| {
        let clinic = Clinic::new(doctors, nurses);
        spawn("door", clinic.clone().walk_ins(hospital.open, mean_gap, mean_work));
        clinic
    };
    let site = Site {
        regular: scope("regular", || part(doctors, nurses, hospital.mean_gap, 12.0)),
        emergency: scope("emergency", || {
            part(emergency_doctors, emergency_nurses, hospital.emergency_gap, 25.0)
        }),
        own: [(Role::Doctor, emergency_doctors), (Role::Nurse, emergency_nurses)],
    };
    if !hospital.no_transfers {
        let watched = site.clone();
        trigger(move || watched.next_transfer().is_some(), move || site.transfer());
    }
}

/// The model, for the command line or for another program.
pub fn model() -> Model<Hospital> {
    Model::new("hospital", build).unit(TimeUnit::Minute)
}

fn main() -> ExitCode {
    model().main()
}
