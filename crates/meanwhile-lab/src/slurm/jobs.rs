//! The scripts and options of a study's two jobs.

use super::options::{passed_on, throttle};
use meanwhile_study::internal::{Result, shell_line, text_fingerprint};
use meanwhile_study::{Error, Experiment, Scenario};
use std::path::{Path, PathBuf};

pub(crate) struct Request<'a> {
    /// The study's base.
    pub(crate) scenario: &'a Scenario,
    /// The most tasks to cut the study into.
    pub(crate) tasks: u64,
    /// For each task.
    pub(crate) threads: Option<usize>,
    /// The user's own, for `sbatch`.
    pub(crate) options: Vec<String>,
    /// The names and values of the flags that say how to show the merged study.
    pub(crate) output_flags: Vec<(&'static str, Option<String>)>,
}

pub(super) struct Jobs<'a> {
    experiment: &'a Experiment,
    request: &'a Request<'a>,
    /// Where the user is, which is what the study's own paths start from.
    here: String,
    /// This and the next are absolute.
    pub(super) out: String,
    pub(super) folder: String,
}

impl<'a> Jobs<'a> {
    pub(super) fn new(
        experiment: &'a Experiment,
        request: &'a Request<'a>,
        out: &Path,
    ) -> Result<Self> {
        let beside = out.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
        let absolute = |path: &Path| path.canonicalize().map_err(|e| Error::file("use", path, &e));
        let out = path_text(&absolute(beside)?.join(out.file_name().unwrap_or_default()))?;
        if out.contains('\\') {
            let message = format!("Slurm cannot write logs beside {out}. Use no backslash in it");
            return Err(Error::input(message));
        }
        let here = path_text(&absolute(Path::new("."))?)?;
        Ok(Self { experiment, request, here, folder: format!("{out}.slurm"), out })
    }

    /// The same for every submission to one results file, and for no other.
    pub(super) fn name(&self) -> String {
        let model = &self.request.scenario.model.name;
        let model = String::from_iter(model.chars().filter(char::is_ascii_alphanumeric).take(20));
        format!("{model}-{}", text_fingerprint(&self.out))
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        Path::new(&self.folder).join(name)
    }

    /// The jobs run a copy, so that building the model again cannot change those that still wait.
    pub(super) fn program(&self) -> String {
        format!("{}/program", self.folder)
    }

    pub(super) fn summary(&self) -> String {
        let mut formats = self.request.output_flags.iter().map(|(name, _)| *name);
        let extension = formats.find(|name| ["json", "csv"].contains(name)).unwrap_or("txt");
        format!("{}/summary.{extension}", self.folder)
    }

    /// Task 0 is shard 1. A task that is requeued goes on from its shard's file.
    pub(super) fn task_script(&self, count: u64) -> String {
        let flag = |name| shell_line([self.request.scenario.model.flag(name)]);
        let reuse = format!("{}={}", self.request.scenario.model.flag("reuse"), self.out);
        let words = [self.program()].into_iter().chain(self.experiment.args()).chain([reuse]);
        let threads = match self.request.threads {
            Some(threads) => threads.to_string(),
            // The task is the only process of its job, so all that the job was given is its own.
            None => "\"${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}\"".to_owned(),
        };
        format!(
            "#!/bin/sh\nshard=$((SLURM_ARRAY_TASK_ID + 1))\n\
             exec {} {}={threads} {}=\"$shard/{count}\" {}={}\"/shard-$shard-of-{count}.jsonl\"\n",
            shell_line(words),
            flag("threads"),
            flag("shard"),
            flag("out"),
            shell_line([&self.folder]),
        )
    }

    pub(super) fn merge_command(&self) -> String {
        let flags = [("out", Some(self.out.clone()))].into_iter();
        let flags = flags.chain(self.request.output_flags.clone()).map(|(name, value)| {
            self.request.scenario.model.flag(name)
                + &value.map(|v| format!("={v}")).unwrap_or_default()
        });
        let base = self.request.scenario;
        let params = if base.has_required_parameters() { base.params.args() } else { Vec::new() };
        let start = [self.program(), "merge".to_owned(), self.folder.clone()];
        shell_line(start.into_iter().chain(params).chain(flags))
    }

    pub(super) fn merge_script(&self) -> String {
        format!("#!/bin/sh\nexec {} >{}\n", self.merge_command(), shell_line([self.summary()]))
    }

    /// `shards` are numbered from 1, and in order.
    pub(super) fn task_options(&self, shards: &[u64]) -> Vec<String> {
        let tasks = shards.iter().map(|shard| shard - 1).collect::<Vec<_>>();
        let stretches = tasks.chunk_by(|a, b| a + 1 == *b).map(|stretch| match stretch {
            [first, .., last] => format!("{first}-{last}"),
            _ => stretch[0].to_string(),
        });
        let limit = throttle(&self.request.options);
        self.options(
            "task-%a.log",
            format!("--array={}{limit}", stretches.collect::<Vec<_>>().join(",")),
        )
    }

    /// With `afterok`, one lost task would leave the merge waiting for good. This way it runs, and
    /// names what is missing.
    pub(super) fn merge_options(&self, array: u64) -> Vec<String> {
        self.options("merge.log", format!("--dependency=afterany:{array}"))
    }

    /// Defaults, then the user's options, then what must not be overridden.
    fn options(&self, log: &str, own: String) -> Vec<String> {
        let log = format!("--output={}/{log}", self.folder.replace('%', "%%"));
        let defaults = [&log, "--open-mode=append", "--requeue", "--nodes=1"].map(str::to_owned);
        let users = passed_on(&self.request.options);
        let fixed = [format!("--job-name={}", self.name()), format!("--chdir={}", self.here), own];
        defaults.into_iter().chain(users).chain(fixed).collect()
    }
}

fn path_text(path: &Path) -> Result<String> {
    let why = || Error::input(format!("{} is not valid UTF-8. Rename it", path.display()));
    path.to_str().map(str::to_owned).ok_or_else(why)
}
