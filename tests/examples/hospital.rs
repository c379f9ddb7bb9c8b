//! Two clinics in one model, with and without transfers.

#[allow(dead_code)]
#[path = "../../examples/hospital.rs"]
mod example;

use crate::clinic::example::Clinic;
use crate::runs::{Runs, metric};
use meanwhile::prelude::*;

#[test]
fn without_transfers_each_part_is_exactly_the_clinic_under_its_name() {
    let hospital = &Runs::new(&example::model(), "--no-transfers --until 600", 1).0[0];
    for (part, staff, gap, work) in [("regular", 3, 5.0, 12.0), ("emergency", 1, 30.0, 25.0)] {
        let mut sim = Sim::builder().unit(TimeUnit::Minute).build();
        let open = || spawn("door", Clinic::new(staff, staff).walk_ins(480.0, gap, work));
        sim.enter(|| scope(part, open));
        sim.run_until(600).unwrap();

        let mut metrics = hospital.metrics();
        metrics.retain(|(name, _)| name.starts_with(&format!("{part}/")));
        assert_eq!(metrics, sim.report().metrics());
        assert!(metric(hospital, &format!("{part}/wait.count")) > 10.0);
    }
}

#[test]
fn staff_are_conserved_at_every_moment_and_lent_only_while_needed() {
    let args = ["--doctors=2", "--nurses=1", "--emergency-gap=12", "--mean-gap=12"];
    let scenario = example::model().scenario(args).unwrap();
    let (mut lent, mut emergencies_waited) = (0.0, false);
    for day in 0..10 {
        let mut sim = scenario.replication(day).sim().unwrap();
        while sim.resume_one().unwrap() == meanwhile::Outcome::Stepped {
            let report = sim.report();
            let now = |part: &str, name: &str| metric(&report, &format!("{part}/{name}"));
            let someone_waits = now("emergency", "staff.queue") > 0.0;
            for (role, total) in [("doctors", 3.0), ("nurses", 2.0)] {
                let free = |part| now(part, role) - now(part, &format!("{role}_busy"));
                assert_eq!(now("regular", role) + now("emergency", role), total, "{report}");
                assert!(free("regular") >= 0.0 && free("emergency") >= 0.0, "{report}");
                let idles_on_loan = now("emergency", role) > 1.0 && free("emergency") > 0.0;
                assert!(someone_waits || !idles_on_loan, "{report}");
            }
            let could_lend_either = now("regular", "doctors") * now("regular", "nurses") > 0.0;
            assert!(!(someone_waits && could_lend_either), "{report}");
            emergencies_waited |= someone_waits;
        }
        let report = sim.report();
        assert_eq!(metric(&report, "lent"), metric(&report, "returned"));
        assert_eq!(metric(&report, "regular/staff.in_progress"), 0.0);
        lent += metric(&report, "lent");
    }
    assert!(lent > 100.0 && emergencies_waited, "the days are too quiet to show anything");
}

#[test]
fn on_the_same_days_transfers_shorten_emergency_waits_and_lengthen_regular_ones() {
    let [with, without] =
        ["", "--no-transfers"].map(|args| Runs::new(&example::model(), args, 100));
    for count in ["emergency/wait.count", "regular/wait.count"] {
        assert_eq!(with.metric(count).0, without.metric(count).0);
    }
    let (emergency, regular) = ("emergency/wait.mean", "regular/wait.mean");
    without.metric(emergency).minus(&with.metric(emergency)).assert_above_zero();
    with.metric(regular).minus(&without.metric(regular)).assert_above_zero();
}
