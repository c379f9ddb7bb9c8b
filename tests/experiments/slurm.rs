//! Submission, against stand-ins for Slurm's programs. `.ci/parts/slurm.sh` uses the real ones.

use crate::{Bench, Ended, json};
use meanwhile_tests::assert_says;
use std::path::Path;
use std::process::Command;

const STUDY: &str = "experiment --vary servers=1,2 --replications 6 --json";

/// Each submission's arguments go in `job-N`. The files `queue` and `limit` are what Slurm says, and
/// with the file `refuse-N`, submission N fails.
const STAND_INS: &str = r#"
mkdir bin; cd bin
cat >sbatch <<'END'
#!/bin/sh
id=1; while [ -e "job-$id" ]; do id=$((id + 1)); done
[ -e "refuse-$id" ] && { echo 'sbatch: error: Invalid account' >&2; exit 1; }
printf '%s\n' "$@" >"job-$id"; echo "$id;cluster"
END
printf '#!/bin/sh\ncat queue\n' >squeue
printf '#!/bin/sh\necho "MaxArraySize   = $(cat limit)"\n' >scontrol
chmod +x *; : >../queue; echo 1001 >../limit
"#;

struct Cluster(Bench);

impl Cluster {
    fn new() -> Self {
        let bench = Bench::new();
        Ended::of(Command::new("sh").args(["-ec", STAND_INS]).current_dir(&bench.0)).is(0, &[]);
        Self(bench)
    }

    fn submit(&self, args: &[&str]) -> Ended {
        let path = format!("{}:{}", self.0.path("bin").display(), std::env::var("PATH").unwrap());
        Ended::of(self.0.command(STUDY).args(args).env("PATH", path))
    }

    fn arguments(&self, job: u32) -> Vec<String> {
        self.0.read(&format!("job-{job}")).lines().map(str::to_owned).collect()
    }

    fn has(&self, job: u32, argument: &str) -> bool {
        self.arguments(job).iter().any(|own| own == argument)
    }

    fn run(&self, job: u32, task: u32) -> Ended {
        let mut script = Command::new("sh");
        script.arg(self.arguments(job).pop().unwrap()).current_dir(&self.0.0);
        Ended::of(script.env("SLURM_ARRAY_TASK_ID", task.to_string()))
    }

    fn run_tasks(&self, job: u32, tasks: impl IntoIterator<Item = u32>) {
        for task in tasks {
            self.run(job, task).is(0, &[]);
        }
    }
}

#[test]
fn an_array_and_its_merge_give_the_local_answer_whatever_the_text() {
    let cluster = Cluster::new();
    let note = "--note=it's \"$(touch hit)\" `touch hit`; * \\ %a\n#SBATCH --hold";
    let out = "my $HOME's 100%.jsonl";
    let args =
        [note, "--slurm=3", "--out", out, "--sbatch=--comment=a b;c", "--sbatch", "--array=%2"];
    assert_says(&cluster.submit(&args).is(0, &[]).stdout, &["12 runs in 3 tasks as job array 1"]);
    assert!(cluster.has(1, "--array=0-2%2") && cluster.has(2, "--dependency=afterany:1"));
    assert!(cluster.has(1, "--comment=a b;c") && cluster.has(2, "--comment=a b;c"));
    assert_says(cluster.arguments(1).join(" "), &["100%%.jsonl.slurm/task-%a.log"]);
    assert!(!cluster.arguments(2).iter().any(|argument| argument.starts_with("--array")));

    cluster.run_tasks(1, 0..3);
    cluster.run(2, 0).is(0, &[]);
    let local = Ended::of(cluster.0.command(STUDY).arg(note)).stdout;
    assert_eq!(cluster.0.read(&format!("{out}.slurm/summary.json")), local);
    assert!(!cluster.0.path("hit").exists());

    assert_eq!(cluster.submit(&args).is(0, &[]).stdout, local);
    assert!(!cluster.0.path("job-3").exists());
}

#[test]
fn submitting_again_runs_only_what_is_missing() {
    let cluster = Cluster::new();
    cluster.submit(&["--slurm=4"]).is(0, &[]);
    cluster.run_tasks(1, [0, 2]);
    cluster.run(2, 0).is(1, &["6 runs missing", "2/4, 4/4"]);

    // This time the merge job is lost too.
    cluster.submit(&["--slurm=4"]).is(0, &[]);
    assert!(cluster.has(3, "--array=1,3"));
    cluster.run_tasks(3, [1]);

    assert_says(&cluster.submit(&["--slurm=1"]).stdout, &["3 runs in 1 task "]);
    cluster.run_tasks(5, [0]);
    assert_eq!(cluster.0.read("results.jsonl.slurm/shard-1-of-1.jsonl").lines().count(), 1 + 3);
    cluster.run(6, 0).is(0, &[]);
    assert_eq!(cluster.0.read("results.jsonl.slurm/summary.json"), cluster.0.stdout(STUDY));
}

#[test]
fn an_array_keeps_within_the_clusters_limit() {
    let cluster = Cluster::new();
    cluster.0.write("limit", "2");
    assert_says(&cluster.submit(&["--slurm"]).stdout, &["allows 2 tasks"]);
    assert!(cluster.has(1, "--array=0-1"));
    cluster.run_tasks(1, 0..2);
    cluster.run(2, 0).is(0, &[]);
    assert_eq!(json(&cluster.0.read("results.jsonl.slurm/summary.json"))["complete"], true);
}

#[test]
fn a_task_refuses_an_input_that_changed_while_it_waited() {
    let cluster = Cluster::new();
    cluster.0.write("log.csv", "1");
    cluster.submit(&["--slurm", "--log=log.csv"]).is(0, &[]);
    cluster.0.write("log.csv", "2");
    cluster.run(1, 0).is(2, &["other contents of log.csv"]);
}

#[test]
fn what_cannot_be_submitted_says_why() {
    let cluster = Cluster::new();
    cluster.submit(&["--slurm", "--precision=rare=1"]).is(2, &["Give --replications"]);
    cluster.submit(&["--slurm", "--sbatch=-p short"]).is(2, &["--partition=short"]);
    let mut nowhere = cluster.0.command("experiment --slurm");
    Ended::of(nowhere.env("PATH", Path::new("nowhere"))).is(1, &["no squeue", "login node"]);
    cluster.0.write("queue", "7\n7\n8\n");
    cluster.submit(&["--slurm"]).is(2, &["still has jobs", "scancel 7 8"]);
    assert!(!cluster.0.path("results.jsonl").exists() && !cluster.0.path("job-1").exists());

    cluster.0.write("queue", "");
    cluster.0.write("refuse-2", "");
    cluster.submit(&["--slurm"]).is(1, &["Invalid account", "array is job 1", "program merge"]);
    cluster.submit(&["--slurm", "--seed=1"]).is(2, &["from another study"]);
}
