//! What the examples with no command line print. The files in `expected/` are their own earlier
//! output, and only catch a change; the figures are checked against theory or SimPy besides.

use meanwhile_tests::{assert_says, example, stdout_of};
use std::io::{Seek, Write};

struct Printed(String);

impl Printed {
    fn by(name: &str, expected: &str) -> Self {
        let text = stdout_of(&mut example(name));
        assert_eq!(Vec::from_iter(text.lines()), Vec::from_iter(expected.lines()));
        Self(text)
    }

    /// The numbers that follow `label` on the first line that has it.
    fn after(&self, label: &str) -> Vec<f64> {
        let (_, rest) = self.0.lines().find_map(|line| line.split_once(label)).unwrap();
        rest.split([' ', ',', '%']).filter_map(|word| word.parse().ok()).collect()
    }
}

/// One run's figure is within four standard deviations of the mean of such runs.
#[track_caller]
fn assert_typical(figure: f64, mean: f64, std_dev: f64) {
    assert!((figure - mean).abs() < 4.0 * std_dev, "{figure} is far from {mean} ± {std_dev}");
}

#[test]
fn barber_is_the_mm1_queue() {
    let printed = Printed::by("barber", include_str!("expected/barber.txt"));
    assert_typical(printed.after("arrived")[0], 8000.0, 8000_f64.sqrt());
    assert_typical(printed.after("in use")[0], 0.8, (0.8 * 2.0 / 10_000_f64).sqrt());
    // At this load, Daley's formula gives the mean of n waits a variance of 1976 / n.
    let [served, wait, ..] = printed.after("wait (s)")[..] else { panic!("no waits") };
    assert_typical(wait, 4.0, (1976.0 / served).sqrt());
    // Little's law, but for the few who still wait at the end.
    assert!((printed.after("queue")[0] - wait * served / 10_000.0).abs() < 0.01);
}

/// The means and standard deviations are of 40 runs of a version for SimPy 4.1.2.
#[test]
fn machine_shop_agrees_with_simpy() {
    let printed = Printed::by("machine_shop", include_str!("expected/machine_shop.txt"));
    let (parts, down) = (printed.after("parts")[0], printed.after("out of service")[0] / 525_600.0);
    assert_typical(parts, 352_856.0, 497.0);
    assert_typical(down, 0.6101, 0.0100);
    assert_typical(printed.after("routine_job (min)")[0], 6498.0, 54.4);
    assert_typical(printed.after("routine_job (min)")[1], 80.88, 0.677);
    // A part takes 11 minutes of a working machine, with a variance of 13/6.
    assert_typical(parts, (8.0 - down) * 525_600.0 / 11.0, (parts * 13.0 / 6.0).sqrt() / 11.0);
}

/// The means and standard deviations are of 40 runs of a version for SimPy 4.1.2.
#[test]
fn call_centre_agrees_with_simpy() {
    let printed = Printed::by("call_centre", include_str!("expected/call_centre.txt"));
    assert_typical(printed.after("engaged_tone")[0], 779.1, 52.7);
    assert_typical(printed.after("hung_up")[0], 2916.4, 65.8);
    assert_typical(printed.after("time_to_answer (min)")[0], 36_659.0, 150.0);
    assert_typical(printed.after("time_to_answer (min)")[1], 0.39273, 0.00896);
    assert_eq!(printed.after("gave up")[0], printed.after("hung_up")[0]);
    assert_eq!(printed.after("balked")[0], printed.after("engaged_tone")[0]);
}

#[test]
fn embed_prints_a_page_a_minute_and_survives_a_bad_command() {
    let mut input = tempfile::tempfile().unwrap();
    write!(input, "add report 40\nadd poster 5\nwait 25\nwait -1\nprinters 2\nwait 30\n").unwrap();
    input.rewind().unwrap();
    let output = example("embed").stdin(input).output().unwrap();
    assert!(output.status.success());
    // The report takes minutes 0 to 40. The poster starts at 25, on the second printer.
    let expected = "\
minute 0: 1 printing, 0 waiting
minute 0: 1 printing, 1 waiting
minute 25: 1 printing, 1 waiting
minute 25: 2 printing, 0 waiting
poster was ready at minute 30
report was ready at minute 40
minute 55: 0 printing, 0 waiting
";
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    assert_says(String::from_utf8_lossy(&output.stderr), &["cannot wait -1"]);
}

/// A job of 40 minutes has no jam with a chance of exp(-4/3) = 26%. One of 5 has none 85% of the time.
#[test]
fn embed_forecasts_tries_a_printer_and_goes_on_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let obey = |commands: &str| {
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(commands.as_bytes()).and_then(|()| input.rewind()).unwrap();
        stdout_of(example("embed").current_dir(folder.path()).stdin(input))
    };
    let first =
        obey("add report 50\nadd poster 5\nadd memo 1 30\nwait 10\nforecast\nsave desk.json\n");
    let printed = Printed(first.clone());
    let [middle, _, _, early, ..] =
        Printed(first.replace(['(', ')'], " ")).after("report will")[..]
    else {
        panic!()
    };
    assert!(early == 50.0 && (53.0..60.0).contains(&middle), "{first}");
    assert!(printed.after("memo will")[0] < printed.after("poster will")[0]);
    let second = obey("open desk.json\nforecast\nforecast 3\nwait 60\n");
    first.lines().filter(|it| it.contains("will")).for_each(|line| assert_says(&second, &[line]));
    assert_says(
        &second,
        &["poster will be ready at about minute 15 ", "memo was ready at minute 51"],
    );
}

/// With no queue, a job takes the sum of its mean times: 10/3 + 7 + 6.5 minutes.
#[test]
fn planner_reads_a_plant_and_buys_no_machine_that_it_does_not_need() {
    let mut plant: serde_json::Value =
        serde_json::from_str(include_str!("../../examples/plant.json")).unwrap();
    plant["stations"].as_array_mut().unwrap().iter_mut().for_each(|it| it["machines"] = 12.into());
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write!(file, "{plant}").unwrap();
    let printed = Printed(stdout_of(example("planner").arg(file.path())));
    assert!((printed.after("takes")[0] - (10.0 / 3.0 + 7.0 + 6.5)).abs() < 0.15, "{}", printed.0);
    assert_says(&printed.0, &["saw=12 lathe=12 paint=12"]);
}
