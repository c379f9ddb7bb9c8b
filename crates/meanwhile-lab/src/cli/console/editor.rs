//! The prompt, with line editing, history and completion.

use super::command::KEY_NAMES;
use super::parse::first_word;
use super::session::Session;
use super::{breakpoints, help, names, parameters};
use crate::cli::terminal::remark;
use meanwhile::Sim;
use meanwhile_study::internal::Result;
use meanwhile_study::{Error, ErrorKind};
use rustyline::completion::Completer;
use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::{env, fs, io};

const HISTORY_LINES: usize = 1_000;

pub(super) struct Editor {
    editor: rustyline::Editor<Completion, FileHistory>,
    history_file: Option<PathBuf>,
}

impl Editor {
    pub(super) fn open(session: &Rc<RefCell<Session>>) -> Result<Self> {
        let config = Config::builder().max_history_size(HISTORY_LINES).map_err(unusable)?;
        // The prompt stays on the terminal when the output goes to a file.
        let config = config.behavior(Behavior::PreferTerm).completion_type(CompletionType::List);
        let config = config.completion_show_all_if_ambiguous(true).auto_add_history(true).build();
        let mut editor = rustyline::Editor::with_config(config).map_err(unusable)?;
        editor.set_helper(Some(Completion(Rc::clone(session))));
        // History is a convenience, so a file that cannot be used is no reason to complain.
        let history_file = history_file(session.borrow().model_name());
        history_file.iter().for_each(|file| _ = editor.load_history(file));
        Ok(Self { editor, history_file })
    }

    /// What was typed, or `None` at the end of the input.
    pub(super) fn read(&mut self, prompt: &str) -> Result<Option<String>> {
        loop {
            match self.editor.readline(prompt) {
                Ok(text) => {
                    self.history_file.iter().for_each(|file| _ = self.editor.append_history(file));
                    return Ok(Some(text));
                }
                Err(ReadlineError::Eof) => return Ok(None),
                Err(ReadlineError::Interrupted) => remark("To leave, type `quit` or press Ctrl-D."),
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    remark("That was not UTF-8.");
                }
                Err(error) => return Err(unusable(error)),
            }
        }
    }
}

fn unusable(error: ReadlineError) -> Error {
    Error::new(ErrorKind::System, format_args!("cannot read from the terminal: {error}"))
}

fn history_file(model: &str) -> Option<PathBuf> {
    let variable = if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" };
    let state = env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("meanwhile");
    fs::create_dir_all(&folder).ok()?;
    let name = model.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    Some(folder.join(format!("{name}.history")))
}

struct Completion(Rc<RefCell<Session>>);

impl rustyline::Helper for Completion {}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl Completer for Completion {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let (typed, mut choices) = choices(line[..cursor].trim_start(), self.0.borrow().sim());
        let start = names::plain(typed);
        choices.retain(|choice| names::plain(choice).starts_with(&start));
        Ok((cursor - typed.len(), choices))
    }
}

/// The end of `line` that is being completed, and all that could stand there. A choice that must be
/// followed by more ends in a space.
fn choices<'a>(line: &'a str, sim: &Sim) -> (&'a str, Vec<String>) {
    fn names_of<T>(things: names::Named<T>, suffix: &str) -> Vec<String> {
        things.into_iter().map(|(name, _)| name + suffix).collect()
    }
    let words = |words: &[&str]| words.iter().map(ToString::to_string).collect::<Vec<_>>();
    let commands =
        |suffix| help::topics().map(|topic| [topic.name(), suffix].concat()).collect::<Vec<_>>();
    let (word, rest) = first_word(line);
    if word == line {
        return (line, commands(" "));
    }
    let choices = match help::find(word).map_or("", help::Topic::name) {
        "help" => commands(""),
        "why" | "wake" | "agents" | "ready" | "calendar" => agents(sim, rest),
        "event" | "signals" => names_of(names::signals(sim), ""),
        "capacity" => names_of(names::resources(sim), " "),
        "resources" => names_of(names::resources(sim), ""),
        "set" | "params" => names_of(parameters::all(sim), " "),
        "metrics" => names_of(sim.report().metrics(), ""),
        "report" => sim.report().monitors.into_iter().map(|monitor| monitor.name).collect(),
        "run" => words(&["for ", "forever", "until "]),
        "trace" => words(&["on", "off"]),
        "delete" => words(&["all"]),
        "key" => words(&KEY_NAMES.map(|(name, _)| name)),
        "break" => match first_word(rest) {
            (keyword, _) if keyword == rest => words(&["at ", "on ", "when "]),
            ("on", agent) => return (agent, agents(sim, agent)),
            ("when", metric) => return (metric, names_of(breakpoints::values(sim), " ")),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    };
    (rest, choices)
}

/// Names alone until a `#` is typed, since thousands of agents may share one.
fn agents(sim: &Sim, typed: &str) -> Vec<String> {
    match typed.contains('#') {
        true => sim.agents().iter().map(names::label).collect(),
        false => names::agent_names(&sim.agents()),
    }
}
