//! The clinic's parameters and its log of arrivals. The bumping rules have conformance cases.

#[allow(dead_code, clippy::duplicate_mod)]
#[path = "../../examples/clinic.rs"]
pub mod example;

use crate::runs::{Runs, metric};
use meanwhile::Report;
use meanwhile_lab::Scenario;
use meanwhile_tests::{assert_says, stdout_of};
use std::fs;
use tempfile::NamedTempFile;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/arrivals.csv");

fn file(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    file
}

fn replay(file: &NamedTempFile, args: &str) -> Scenario {
    let log = ["--arrivals", file.path().to_str().unwrap()];
    example::model().scenario(args.split_whitespace().chain(log)).unwrap()
}

fn outcome(day: &Report) -> [f64; 4] {
    [day.time.as_f64(), metric(day, "wait.min"), metric(day, "wait.max"), metric(day, "bumped")]
}

#[test]
fn staff_are_as_busy_as_the_work_that_comes() {
    // Two patients' worth of work is offered, of which 65% needs a doctor and 60% a nurse.
    let runs = Runs::new(&example::model(), "--open 20000 --warm-up 500 --until 20000", 30);
    runs.metric("doctors_busy.mean").assert_mean(1.3, 0.03);
    runs.metric("nurses_busy.mean").assert_mean(1.2, 0.03);
}

#[test]
fn a_logged_patient_is_bumped_and_goes_on_with_what_is_left() {
    // The nurse's patient is treated 480-490 and 510-530, and the other 490-510.
    let log = file("arrival,work,need\n08:10,20,both\n08:00,30,nurse\n");
    assert_eq!(outcome(&replay(&log, "--nurses 1").run().unwrap()), [530.0, 0.0, 20.0, 1.0]);
    // With no nurse 495-500, they are treated 480-490 and 515-535, and 490-495 and 500-515.
    let day = replay(&log, "--nurses 1 --roster 500:+nurse,495:-nurse").run().unwrap();
    assert_eq!(outcome(&day), [535.0, 5.0, 25.0, 2.0]);
}

#[test]
fn the_log_is_read_once_for_all_replications() {
    let log = file(&fs::read_to_string(SAMPLE).unwrap());
    let scenario = replay(&log, "");
    let first = scenario.run().unwrap();
    log.close().unwrap();
    assert_eq!(scenario.replication(1).run().unwrap(), first);
    assert_eq!(metric(&first, "wait.count"), 12.0);
}

#[test]
fn the_format_settles_a_date_with_two_readings() {
    let log = file("Arrival;Work;Need\n03/04/2026 00:00;1,5;Doctor\n04/04/2026 00:00;2,5;Nurse\n");
    assert_says(replay(&log, "").run().unwrap_err(), &["row 2", "day-first"]);
    for (format, days) in [("day-first", 1.0), ("month-first", 31.0)] {
        let day = replay(&log, &format!("--arrivals-format {format}")).run().unwrap();
        assert_eq!(day.time.as_f64(), days * 1440.0 + 2.5);
    }
}

#[test]
fn a_bad_file_or_roster_is_exit_code_2_with_the_cause() {
    let clinic = || meanwhile_tests::example("clinic");
    assert_says(stdout_of(clinic().args(["--arrivals", SAMPLE])), &["arrived 12, done 12"]);

    let vet = file("arrival,work,need\n0,5,nurse\n3,5,vet\n");
    let far = file("arrival (min),work,need\n1773648000000,5,nurse\n");
    let [vet_path, far_path] = [&vet, &far].map(|file| file.path().to_str().unwrap());
    for (args, says) in [
        (["--arrivals", vet_path], &[vet_path, "row 3", "\"need\"", "\"vet\"", "\"doctor\""][..]),
        (["--arrivals", far_path], &["row 2", "arrival", "in minutes"]),
        (["--arrivals", "no-such.csv"], &["no-such.csv", "cannot be read"]),
        (["--roster", "5:-nurse,6:-nurse,7:-nurse"], &["no nurse left", "minute 7"]),
        (["--roster", "5:porter"], &["5:porter", "240:-nurse"]),
    ] {
        let output = clinic().args(args).output().unwrap();
        assert_eq!((output.status.code(), &*output.stdout), (Some(2), &[][..]), "{args:?}");
        assert_says(String::from_utf8_lossy(&output.stderr), says);
    }
}
