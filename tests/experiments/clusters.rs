//! Submission to a site that has several clusters and a limit on jobs, by stand-ins that follow the
//! manuals of Slurm's programs.

use crate::{Bench, Ended};
use meanwhile_tests::assert_says;
use std::process::Command;

/// The clusters are `home`, `near` and `far`, each of which numbers its own jobs from 1, and of a
/// list the last is the soonest. A job is a file `CLUSTER.ID`, of its number of tasks and then its
/// arguments. The file `most` limits a user's jobs.
const STAND_INS: &str = r#"
mkdir bin; cd bin
cat >chosen <<'END'
for word; do
  case $word in --cluster=* | --clusters=*) list=${word#*=} ;; --array=*) array=${word##*-} ;; esac
done
[ "$list" != all ] || list=home,near,far
END
cat >sbatch <<'END'
#!/bin/sh
list=${SBATCH_CLUSTERS:-$SLURM_CLUSTERS} array=${SBATCH_ARRAY_INX#*-}; . bin/chosen
cluster=${list##*,}; cluster=${cluster:-home}; tasks=$((${array:-0} + 1)); queued=$tasks
for job in home.* near.* far.*; do [ ! -e $job ] || queued=$((queued + $(head -1 $job))); done
[ $queued -le $(cat most) ] || { echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2; exit 1; }
id=1; while [ -e $cluster.$id ] || [ -e ended-$cluster.$id ]; do id=$((id + 1)); done
printf '%s\n' $tasks "$@" >$cluster.$id
echo 'sbatch: no time limit was given' >&2; echo "$id${list:+;$cluster}"
END
cat >squeue <<'END'
#!/bin/sh
list=$SLURM_CLUSTERS; . bin/chosen
for cluster in $(echo ${list:-home} | tr , ' '); do
  [ -z "$list" ] || echo "CLUSTER: $cluster"
  echo ARRAY_JOB_ID
  for job in $cluster.*; do [ ! -e $job ] || echo ${job#*.}; done
done
END
cat >scancel <<'END'
#!/bin/sh
list=$SLURM_CLUSTERS; . bin/chosen
for id; do case $id in -*) ;; *) mv ${list:-home}.$id ended-${list:-home}.$id || exit ;; esac; done
END
cat >scontrol <<'END'
#!/bin/sh
list=$SLURM_CLUSTERS; . bin/chosen
case $list in *,*) exit 1 ;; near) echo 'MaxArraySize = 5' ;; *) echo 'MaxArraySize = 1001' ;; esac
END
chmod +x *; echo 1000 >../most
"#;

struct Site(Bench);

impl Site {
    fn new() -> Self {
        let bench = Bench::new();
        Ended::of(Command::new("sh").args(["-ec", STAND_INS]).current_dir(&bench.0)).is(0, &[]);
        Self(bench)
    }

    /// In `line`, `$STUDY` submits a study of twelve runs.
    fn shell(&self, line: &str) -> Ended {
        let mut shell = Command::new("sh");
        shell.args(["-c", &line.replace("$STUDY", "\"$0\" experiment --replications 12 --slurm")]);
        let path = format!("{}:{}", self.0.path("bin").display(), std::env::var("PATH").unwrap());
        Ended::of(shell.arg(env!("CARGO_BIN_EXE_subject")).env("PATH", path).current_dir(&self.0.0))
    }

    /// Each job that has not ended, and its number of tasks.
    fn jobs(&self) -> String {
        let list = "for j in home.* near.* far.*; do [ -e $j ] && echo $j:$(head -1 $j); done";
        self.shell(list).stdout.trim().replace('\n', " ")
    }
}

#[test]
fn a_study_is_never_submitted_twice_however_its_cluster_is_chosen() {
    let ways = [
        ("$STUDY", "home"),
        ("$STUDY --sbatch=--cluster=far", "far"),
        ("$STUDY --sbatch=--clusters=near --sbatch=--clusters=home,far", "far"),
        ("$STUDY --sbatch=--clusters=all", "far"),
        ("SBATCH_CLUSTERS=far $STUDY", "far"),
        ("SLURM_CLUSTERS=far SBATCH_ARRAY_INX=0-3 $STUDY", "far"),
    ];
    for (first, cluster) in ways {
        for (second, _) in ways {
            let site = Site::new();
            site.shell(first).is(0, &["no time limit"]);
            let refusal = site.shell(second);
            refusal.is(2, &["still has jobs"]);
            assert_eq!(site.jobs(), format!("{cluster}.1:12 {cluster}.2:1"), "{first}; {second}");

            let (_, advice) = refusal.stderr.split_once("end them with: ").unwrap();
            let (surroundings, _) = second.split_once("$STUDY").unwrap();
            site.shell(&format!("{surroundings} {advice}")).is(0, &[]);
            assert_eq!(site.jobs(), "", "{first}; {second}");
            site.shell(second).is(0, &[]);
        }
    }
}

#[test]
fn the_merge_job_goes_where_the_array_went_and_the_array_fits_any_cluster() {
    let site = Site::new();
    let receipt = site.shell("$STUDY --sbatch=--clusters=near,far").stdout;
    assert_says(receipt, &["allows 5 tasks", "job array 1 on far", "Job 2 on far"]);
    let merge = site.0.read("far.2");
    assert_says(&merge, &["\n--clusters=far\n", "\n--dependency=afterany:1\n"]);
    assert!(!merge.contains("near"), "{merge}");
}

#[test]
fn a_limit_on_jobs_leaves_room_for_the_merge() {
    let cases = [(13, "home.1:12 home.2:1"), (12, "home.2:11 home.3:1"), (6, "home.2:5 home.3:1")];
    for (most, jobs) in cases {
        let site = Site::new();
        site.0.write("most", most.to_string());
        let receipt = site.shell("$STUDY");
        assert_eq!(receipt.is(0, &[]).stdout.contains("counting the merge job"), most < 13);
        assert_eq!(site.jobs(), jobs);
    }
    let site = Site::new();
    site.0.write("most", "1");
    site.shell("$STUDY").is(1, &["AssocMaxSubmitJobLimit", "array is job 1", "program merge"]);
}

#[test]
fn no_option_can_swallow_or_undo_the_studys_own() {
    let site = Site::new();
    site.shell("$STUDY --sbatch=--comment").is(2, &["--comment=VALUE"]);
    site.shell("$STUDY --sbatch=--test").is(2, &["cannot take --test-only"]);
    site.shell("$STUDY --sbatch=--of-a-plugin").is(0, &[]);
    assert_says(site.0.read("home.1"), &["\n--of-a-plugin\n--parsable\n--job-name="]);
}
