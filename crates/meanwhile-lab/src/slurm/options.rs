//! The user's options for `sbatch`, read as `sbatch` will read them: it takes any start of an
//! option's name for the whole, and the next argument for a value that is missing.

/// The start of an option that only limits how many tasks run at once, as in `--array=%4`.
const THROTTLE: &str = "--array=%";
/// Options that would break the jobs, hide them from the next submission, or submit nothing.
const RESERVED: &str = "array chdir workdir job-name quiet test-only wrap help usage version";
/// The options that `sbatch`'s manual gives a value that cannot be left out.
const WITH_VALUES: &str = "account acctg-freq batch bb bbf begin cluster-constraint clusters comment \
    constraint container core-spec cores-per-socket cpu-freq cpus-per-gpu cpus-per-task deadline \
    delay-boot dependency distribution error exclude export-file extra-node-info gid gpu-bind \
    gpu-freq gpus-per-node gpus-per-socket gpus-per-task gres-flags hint input kill-on-invalid-dep \
    licenses mail-type mail-user mcs-label mem-bind mem-per-cpu mem-per-gpu mincpus network nodefile \
    nodelist nodes ntasks-per-core ntasks-per-gpu ntasks-per-node ntasks-per-socket open-mode output \
    partition power prefer priority profile qos reservation signal sockets-per-node switches \
    thread-spec threads-per-core time-min tmp uid wait-all-nodes wckey";

/// Checks one of them.
pub(crate) fn parse_sbatch_option(option: &str) -> Result<String, String> {
    let (name, value) = split(option);
    let is_name = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    let meant = |names: &'static str| names.split(' ').find(|whole| whole.starts_with(name));
    if name.is_empty() || !name.chars().all(is_name) {
        return Err("give one option at a time, in its long form, like --partition=short".into());
    }
    match meant(RESERVED) {
        _ if option.strip_prefix(THROTTLE).is_some_and(|n| n.parse::<u32>().is_ok()) => {}
        Some("array") => {
            return Err(format!("the study picks the tasks. To run 4 at a time, use {THROTTLE}4"));
        }
        Some(whole) => return Err(format!("the study's jobs cannot take --{whole}. Leave it out")),
        None if value.is_none() && name != "wait" && meant(WITH_VALUES).is_some() => {
            return Err(format!("--{name} needs a value. Join it on, as in --{name}=VALUE"));
        }
        None => {}
    }
    Ok(option.to_owned())
}

/// An option's name, which is empty unless it is a long one, and its value.
fn split(option: &str) -> (&str, Option<&str>) {
    let rest = option.strip_prefix("--").unwrap_or_default();
    rest.split_once('=').map_or((rest, None), |(name, value)| (name, Some(value)))
}

/// The list of clusters, if the option gives one.
fn clusters_in(option: &str) -> Option<&str> {
    let (name, value) = split(option);
    value.filter(|_| name.starts_with("cl") && "clusters".starts_with(name))
}

/// The list of clusters that the options or the environment choose, if they do.
pub(super) fn clusters(options: &[String]) -> Option<String> {
    let given = options.iter().rev().find_map(|option| clusters_in(option)).map(str::to_owned);
    let variable = |name| std::env::var(name).ok().filter(|list| !list.is_empty());
    let list = given.or_else(|| variable("SBATCH_CLUSTERS")).or_else(|| variable("SLURM_CLUSTERS"));
    list.filter(|list| !list.is_empty())
}

/// Such as `%4`, for the end of `--array`, or nothing.
pub(super) fn throttle(options: &[String]) -> String {
    let limit = options.iter().rev().find_map(|option| option.strip_prefix(THROTTLE));
    limit.map(|limit| format!("%{limit}")).unwrap_or_default()
}

/// The options that go to `sbatch` as they are.
pub(super) fn passed_on(options: &[String]) -> impl Iterator<Item = String> {
    let plain = options.iter().filter(|it| !it.starts_with(THROTTLE) && clusters_in(it).is_none());
    // A plugin or a later Slurm may have one that wants a value. It then takes a harmless spare.
    let spare = |option| split(option).1.is_none().then(|| "--parsable".to_owned());
    plain.flat_map(move |option| [option.clone()].into_iter().chain(spare(option)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_single_long_options_pass() {
        let good =
            "--time=1:00|--exclusive|--comment=a b; c|--array=%4|--wait|--nice|--x11|--part=a";
        for option in good.split('|') {
            assert_eq!(parse_sbatch_option(option).as_deref(), Ok(option));
        }
        let bad = [
            ("long form", "|--|job.sh|-p short|--time 5"),
            ("picks the tasks", "--array=1-4|--arr=1|--array"),
            ("cannot take", "--wrap=ls|--test|--job=a|--chd=/|--qui|--help|--vers"),
            ("needs a value", "--comment|--comm|--time|--mem|--gpus|--export|--cluster"),
        ];
        for (why, options) in bad {
            for option in options.split('|') {
                assert!(parse_sbatch_option(option).unwrap_err().contains(why), "{option}");
            }
        }
    }
}
