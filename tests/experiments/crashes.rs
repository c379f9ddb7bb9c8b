//! Results files on disks that lose bytes, or lack features.

use crate::{Bench, experiment};
use meanwhile_lab::Study;

#[test]
fn zeros_from_a_crash_cost_only_the_runs_that_they_cover() {
    let bench = Bench::new();
    let plain = experiment("--until=10").vary("servers", [1, 2]).replications(4).threads(1);
    let shard = |index| plain.clone().shard(index, 2).out(bench.path(&format!("{index}.jsonl")));
    let expected = plain.run().unwrap();
    shard(1).run().unwrap();
    shard(2).run().unwrap();
    let whole = bench.read("2.jsonl").into_bytes();
    let starts = Vec::from_iter((1..=whole.len()).filter(|at| whole[at - 1] == b'\n'));
    let end = whole.len();
    // Each hole, and how many of the shard's four runs are left.
    let holes = [
        (0..end, 0),
        (9..end, 0),
        (0..starts[0] + 50, 0),
        (100..200, 0),
        (starts[0]..end, 0),
        (starts[2] + 5..end, 2),
        (starts[0] + 5..starts[1] + 5, 2),
        (starts[1]..starts[2], 3),
        (starts[1]..starts[2] - 1, 3),
    ];
    for (hole, left) in holes {
        let mut bytes = whole.clone();
        bytes[hole.clone()].fill(0);
        bench.write("2.jsonl", bytes);
        let merged = Study::merge([bench.0.path()]).unwrap();
        let runs: usize = merged.scenarios().iter().map(|it| it.replications().len()).sum();
        assert_eq!((runs, merged.is_complete()), (4 + left, false), "{hole:?}");
        shard(2).run().unwrap();
        assert_eq!(Study::merge([bench.0.path()]).unwrap(), expected, "{hole:?}");
    }
}

#[test]
fn another_file_with_zeros_in_it_is_left_alone() {
    let bench = Bench::new();
    let after_zeros = |rest: &[u8]| [&[0; 4096], rest].concat();
    let files =
        [b"\0\0\0\x18ftyp".to_vec(), after_zeros(b"\x01CD001"), after_zeros(b"\nmy thesis\n")];
    for file in files {
        bench.write("precious", &file);
        bench.refuses("experiment --out precious", &["not a results file"]);
        assert_eq!(std::fs::read(bench.path("precious")).unwrap(), file);
    }
}

#[test]
fn the_attribute_files_of_macos_are_no_shards() {
    let bench = Bench::new();
    let study = experiment("").out(bench.path("1.jsonl")).run().unwrap();
    bench.write("._1.jsonl", b"\0\x05\x16\x07\0\x02\0\0Mac OS X");
    assert_eq!(Study::merge([bench.0.path()]).unwrap(), study);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn a_share_that_cannot_sync_is_used_and_a_failing_disk_is_not() {
    use crate::Ended;
    use rustix::io::Errno;
    const FAILING_SYNC: &str = r#"
        unsafe extern "C" { fn __errno_location() -> *mut i32; }
        #[unsafe(no_mangle)]
        extern "C" fn fdatasync(_: i32) -> i32 {
            unsafe { *__errno_location() = std::env::var("ERRNO").unwrap().parse().unwrap() };
            -1
        }"#;
    let bench = Bench::new();
    let mut rustc = std::process::Command::new("rustc");
    rustc.args(["--edition=2024", "--crate-type=cdylib", "-o"]).arg(bench.path("sync.so"));
    Ended::of(rustc.arg(bench.write("sync.rs", FAILING_SYNC))).is(0, &[]);
    let run = |errno: Errno| {
        let errno = errno.raw_os_error().to_string();
        let mut command = bench.command(&format!("experiment --out {errno}.jsonl"));
        Ended::of(command.env("LD_PRELOAD", bench.path("sync.so")).env("ERRNO", errno))
    };
    for errno in [Errno::NOTSUP, Errno::INVAL, Errno::NOSYS, Errno::NOTTY] {
        assert_eq!(run(errno).is(0, &[]).stdout, bench.stdout("experiment"));
    }
    run(Errno::IO).is(1, &["cannot write", "Input/output error"]);
}
