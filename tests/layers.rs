//! Each crate's imports point one way, and only the lab's `cli/` prints or knows the terminal.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

struct Rules {
    name: &'static str,
    /// The folders and files of `src/`, from the bottom up. Those in one entry may use each other.
    layers: &'static [&'static str],
    /// Whether files may meet in a circle through their folder's `mod.rs`. The core's must, since its
    /// types come in pairs, such as a resource and its builder, and the kernel is one type in many files.
    may_meet_in_folder: bool,
}

const CORE: Rules = Rules {
    name: "meanwhile",
    layers: &[
        "misuse",
        "number name sort version warning",
        "time",
        "event",
        "error",
        "kernel",
        "agent notes param scope trace",
        "wait",
        "group port random",
        "inspect",
        "monitor",
        "queue",
        "resource",
        "day",
        "transport",
        "sim sim_builder",
        "pace serialise session",
    ],
    may_meet_in_folder: true,
};

const STUDY: Rules = Rules {
    name: "meanwhile-study",
    layers: &[
        "base",
        "data",
        "stats",
        "model",
        "results",
        "experiment",
        "check long_run optimise sensitivity validation",
        "serialise internal",
    ],
    may_meet_in_folder: false,
};

const LAB: Rules = Rules {
    name: "meanwhile-lab",
    layers: &["model", "record", "page slurm", "cli"],
    may_meet_in_folder: false,
};

/// Words that only `cli/` may use.
const OF_THE_TERMINAL: &str = "print println eprint eprintln dbg stdin stdout stderr IsTerminal \
    inherit set_hook exit anstream anstyle crossterm ctrlc filedescriptor rustyline signal_hook";

/// A module's or an item's path from the crate's root.
type Name = Vec<String>;

/// Each module's words and punctuation, without its comments, strings and unit tests.
struct Crate(BTreeMap<Name, Vec<String>>);

impl Crate {
    fn of<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let name = |file: &str| {
            let parts = file.trim_end_matches(".rs").split(['/', '\\']);
            parts.filter(|part| !["mod", "lib"].contains(part)).map(str::to_owned).collect()
        };
        Self(files.into_iter().map(|(file, text)| (name(file), tokens(text))).collect())
    }

    /// Every path into the crate that a module writes, and whether it only passes the name on.
    fn paths(&self, module: &Name) -> Vec<(Name, bool)> {
        let (tokens, mut paths, mut at) = (&self.0[module], Vec::new(), 0);
        while at + 1 < tokens.len() {
            let is_child = || self.0.contains_key(&[&module[..], &tokens[at..=at]].concat());
            let is_own = ["crate", "super", "self"].contains(&&*tokens[at]) || is_child();
            if tokens[at + 1] == "::" && is_own && (at == 0 || tokens[at - 1] != "::") {
                let is_export = matches!(&tokens[..at], [.., before, keyword]
                    if keyword == "use" && (before == "pub" || before == ")"));
                let found = expand(tokens, &mut at, module.clone());
                paths.extend(found.into_iter().map(|path| (path, is_export)));
            } else {
                at += 1;
            }
        }
        paths
    }

    /// The module that defines `path`, however many others pass it on.
    fn home(&self, path: &[String]) -> Name {
        let depth = (0..=path.len()).rfind(|depth| self.0.contains_key(&path[..*depth]));
        let (module, rest) = path.split_at(depth.unwrap_or(0));
        let exports = if self.0.contains_key(module) { self.paths(&module.into()) } else { vec![] };
        match exports.iter().find(|(to, is_export)| *is_export && to.last() == rest.first()) {
            Some((to, _)) if to != path => self.home(to),
            _ => module.to_vec(),
        }
    }

    fn faults(&self, rules: &Rules) -> Vec<String> {
        let layer = |name: &Name| {
            rules
                .layers
                .iter()
                .position(|it| it.split(' ').any(|it| name.first().is_some_and(|n| n == it)))
        };
        let (mut faults, mut imports) = (Vec::new(), BTreeMap::<_, BTreeSet<_>>::new());
        for (module, tokens) in self.0.iter().filter(|(it, _)| !it.is_empty() && it[0] != "fuzzing")
        {
            let name = module.join("::");
            faults.extend(layer(module).is_none().then(|| format!("{name} is in no layer")));
            for (path, is_export) in self.paths(module) {
                let home = self.home(&path);
                let is_named = path.starts_with(&home) && !module.starts_with(&home);
                if layer(&home) > layer(module) {
                    faults.push(format!("{name} uses {}, which is above it", home.join("::")));
                } else if !is_export && home != *module && (is_named || !rules.may_meet_in_folder) {
                    imports.entry(name.clone()).or_default().insert(home.join("::"));
                }
            }
            // A method or a field may have any name.
            let free = tokens.windows(2).filter(|pair| pair[0] != ".").map(|pair| &pair[1]);
            let is_barred = |word: &&String| OF_THE_TERMINAL.split(' ').any(|it| it == *word);
            let barred =
                free.filter(is_barred).filter(|_| rules.name != CORE.name && module[0] != "cli");
            faults.extend(barred.map(|word| format!("{name} uses {word}, which is for cli")));
        }
        let mut cleared = BTreeSet::new();
        let circle = imports.keys().find_map(|it| circle(&imports, vec![it], &mut cleared));
        faults.extend(circle.map(|circle| format!("a circle: {circle}")));
        faults
    }
}

/// A circle that `trail` leads into.
fn circle<'a>(
    imports: &'a BTreeMap<String, BTreeSet<String>>,
    trail: Vec<&'a str>,
    cleared: &mut BTreeSet<&'a str>,
) -> Option<String> {
    let (last, earlier) = trail.split_last()?;
    if let Some(start) = earlier.iter().position(|module| module == last) {
        return Some(trail[start..].join(" > "));
    }
    let mut onward = imports.get(*last).filter(|_| !cleared.contains(last))?.iter();
    let found = onward.find_map(|next| circle(imports, [&trail[..], &[next]].concat(), cleared));
    cleared.insert(last);
    found
}

/// The paths that start at `tokens[at]`, such as the two in `super::{a::B, C}`.
fn expand(tokens: &[String], at: &mut usize, mut path: Name) -> Vec<Name> {
    loop {
        *at += 1;
        match &*tokens[*at - 1] {
            "{" => {
                let mut paths = Vec::new();
                while tokens[*at] != "}" {
                    paths.extend(expand(tokens, at, path.clone()));
                    *at += 2 * usize::from(tokens[*at] == "as");
                    *at += usize::from(tokens[*at] == ",");
                }
                *at += 1;
                return paths;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            word => path.push(word.to_owned()),
        }
        if tokens[*at] != "::" {
            return vec![path];
        }
        *at += 1;
    }
}

fn tokens(source: &str) -> Vec<String> {
    let source = source.replace("\r\n", "\n");
    let mut rest = source.split("#[cfg(test)]\nmod tests").next().unwrap();
    let mut tokens = Vec::new();
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
        let (length, is_kept) = match rest.as_bytes() {
            [b'/', b'/', ..] => (through("\n"), false),
            [b'r', b'#', b'"', ..] => (through("\"#"), false),
            [b'b', b'r', b'#', b'"', ..] | [b'b', b'r', b'"', ..] => (1, false),
            [b'r', b'"', ..] => (through("\""), false),
            [b'\'', b'"', b'\'', ..] => (3, false),
            [b'"', ..] => {
                let mut is_escaped = false;
                let end = rest[1..].find(|c| {
                    let was_escaped = is_escaped;
                    is_escaped = c == '\\' && !was_escaped;
                    c == '"' && !was_escaped
                });
                (end.expect("the string ends") + 2, false)
            }
            [b':', b':', ..] => (2, true),
            _ if is_in_word(first) => (rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_kept.then(|| rest[..length].to_owned()));
        rest = &rest[length..];
    }
    tokens
}

fn sources(root: &Path, folder: &Path) -> Vec<(String, String)> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| match path.extension() {
        None if path.is_dir() => sources(root, &path),
        Some(extension) if extension == "rs" => {
            let name = path.strip_prefix(root).unwrap().to_string_lossy().into_owned();
            vec![(name, std::fs::read_to_string(&path).unwrap())]
        }
        _ => Vec::new(),
    });
    files.collect()
}

/// What is wrong with a crate, once each of `additions` is at the top of its file.
fn faults_with(rules: &Rules, additions: &[(&str, &str)]) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").join(rules.name).join("src");
    let mut files = BTreeMap::from_iter(sources(&root, &root));
    for (file, line) in additions {
        let file = file.replace('/', std::path::MAIN_SEPARATOR_STR);
        files.entry(file).or_default().insert_str(0, &format!("{line}\n"));
    }
    Crate::of(files.iter().map(|(file, text)| (&**file, &**text))).faults(rules)
}

#[test]
fn the_study_and_the_lab_keep_to_their_layers() {
    assert_eq!(faults_with(&STUDY, &[]), [""; 0]);
    assert_eq!(faults_with(&LAB, &[]), [""; 0]);
}

#[test]
fn the_core_keeps_to_its_layers() {
    assert_eq!(faults_with(&CORE, &[]), [""; 0]);
    let upward = faults_with(&CORE, &[("time/clock.rs", "use crate::Sim;")]);
    assert_eq!(upward, ["time::clock uses sim, which is above it"]);
    let circle = faults_with(&CORE, &[("kernel/task.rs", "use super::record::Record;")]);
    assert!(circle.len() == 1 && circle[0].contains("kernel::task > kernel::record"), "{circle:?}");
}

#[test]
fn an_upward_import_is_found_however_it_is_written() {
    let lines = [
        "use crate::Scenario;",
        "use crate::{base::{Error as E, Result}, model::Scenario};",
        "fn f(_: super::super::model::Scenario) {}",
    ];
    for line in lines {
        let faults = faults_with(&STUDY, &[("stats/mser.rs", line)]);
        assert_eq!(faults, ["stats::mser uses model::scenario, which is above it"], "{line}");
    }
    assert_eq!(faults_with(&LAB, &[("stray.rs", "")]), ["stray is in no layer"]);
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let files = [
        ("stats/mod.rs", "pub(crate) use a::A;"),
        ("stats/a.rs", "use super::b::B;"),
        ("stats/b.rs", "use super::A;"),
    ];
    assert_eq!(faults_with(&STUDY, &files), ["a circle: stats::a > stats::b > stats::a"]);
}

#[test]
fn printing_is_found_outside_the_command_line() {
    let line = r#"fn f() { println!("stdin \" stdin"); std::io::stderr(); } // stdout"#;
    let expected = ["println", "stderr"].map(|it| format!("page::a uses {it}, which is for cli"));
    assert_eq!(faults_with(&LAB, &[("page/a.rs", line), ("cli/a.rs", line)]), expected);
}
