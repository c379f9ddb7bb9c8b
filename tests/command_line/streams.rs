use crate::{run, specimen};
use meanwhile_tests::assert_says;
use meanwhile_tests::process::{into_closing_pipe, wait_or_kill};
use std::io::Read;
use std::process::Stdio;

#[test]
fn results_go_to_standard_output_and_the_trace_does_not() {
    let (plain, traced) = (run("--kind clock --until 3"), run("--kind clock --until 3 --trace"));
    assert_eq!((plain.code, &*plain.err), (Some(0), ""));
    assert_says(&plain.out, &["ticking\nStatistics from 0 to 3 min"]);
    assert_eq!(traced.out, plain.out);
    assert_says(traced.err, &["0 clock#1: spawn", "2 clock#1: resume", "2 clock#1: pause 1"]);
}

#[test]
fn with_json_what_the_model_prints_goes_to_standard_error() {
    let run = run("--kind clock --until 3 --json");
    assert_eq!((run.out.chars().next(), &*run.err), (Some('{'), "ticking\n"));
}

#[test]
fn a_failed_model_exits_with_1() {
    let panicked = run("--kind fragile");
    assert_eq!((panicked.code, &*panicked.out), (Some(1), ""));
    assert_says(panicked.err, &["error: at time 5, in agent clock#1: panicked: worn out"]);
    for args in ["--kind deadlock", "--kind deadlock --until 9"] {
        let stuck = run(args);
        assert_eq!(stuck.code, Some(1));
        assert_says(stuck.err, &["deadlock", "left#1 waits for b, held by right#2"]);
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    // In the model's own `println!`, in the report, in JSON and in the help.
    for args in ["--kind clock", "--kind stop", "--kind stop --json", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut child = specimen(args).stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
        let (status, mut errors) = (wait_or_kill(&mut child), String::new());
        child.stderr.unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!((status.code(), &*errors), (Some(0), ""), "{args}");
    }
}

#[test]
fn json_that_a_closed_standard_error_cuts_short_is_a_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = specimen("--kind clock --until 3 --json").stderr(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_one_error_whoever_was_printing() {
    for args in ["--kind clock", "--kind stop"] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = specimen(args).stdout(full).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), errors.lines().count()), (Some(1), 1), "{errors}");
        assert_says(errors, &["error: cannot write to standard output: No space"]);
    }
}

#[test]
fn an_endless_trace_ends_with_its_reader() {
    assert_eq!(into_closing_pipe(specimen("--kind fickle --trace"), "").code(), Some(0));
}

#[cfg(unix)]
#[test]
fn an_interrupt_gives_the_report_so_far_and_a_pipe_gets_no_progress_bar() {
    let mut command = specimen("--kind clock --json");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0; "ticking\n".len()]).unwrap();
    // Long enough for a terminal to have got a bar.
    std::thread::sleep(std::time::Duration::from_millis(800));
    meanwhile_tests::process::signal(child.id(), rustix::process::Signal::INT);
    assert_eq!(wait_or_kill(&mut child).code(), Some(130));

    let output = child.wait_with_output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (&report["complete"], report["metrics"]["ticks"].as_f64()),
        (&false.into(), report["time"].as_f64())
    );
    let time = report["time"].as_f64().unwrap();
    let expected = format!("error: interrupted at time {time}; the report goes that far\n");
    assert_eq!(String::from_utf8(output.stderr).unwrap(), expected);
}
