//! The commands' names, forms and descriptions.

use super::names::nearest;

pub(super) struct Topic {
    /// The command's name, then its arguments.
    pub(super) usage: &'static str,
    summary: &'static str,
    detail: &'static str,
}

impl Topic {
    pub(super) fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or_default()
    }
}

const fn topic(usage: &'static str, summary: &'static str, detail: &'static str) -> Topic {
    Topic { usage, summary, detail }
}

const LISTING: &str =
    "With TEXT, only names that contain it. A long list is cut short unless you add `all`.";

const RUNNING: &[Topic] = &[
    topic(
        "step [N]",
        "resume the next agent, or the next N",
        "The clock moves if it has to. The last agent to run is named, with what it waits for.",
    ),
    topic(
        "des [N]",
        "run the ready agents, then those due next",
        "This is PicoLisp's step. Agents that the due ones make ready wait for the next `des`.",
    ),
    topic(
        "settle",
        "run the ready agents, and leave the clock",
        "At the start, this takes every agent to its first wait. After a change, it shows the effect.",
    ),
    topic(
        "run [T | for T | forever]",
        "run to the end, until T, or for T; a key stops it",
        "`run 8h` runs all that comes before that time and nothing at it, even past --until.\n\
         `run forever` goes on until nothing more can happen.",
    ),
    topic(
        "back [T]",
        "go back to time T, or undo the last command",
        "The run is replayed in silence, with your changes at the same points. Later changes are\n\
         forgotten. Without T, it undoes the last command that ran or changed the model.",
    ),
    topic("restart", "start again, with none of your changes", "Breakpoints and the trace stay."),
];

const LOOKING: &[Topic] = &[
    topic("status", "the time, what comes next, and what is switched on", ""),
    topic("agents [TEXT] [all]", "every agent, and what it waits for", LISTING),
    topic("ready [TEXT] [all]", "the ready queue, in order", LISTING),
    topic("calendar [TEXT] [all]", "who is due when", LISTING),
    topic("signals [TEXT] [all]", "signals, and who waits for them", LISTING),
    topic("resources [TEXT] [all]", "resources and stores: who holds, who waits", LISTING),
    topic("params [TEXT] [all]", "live parameters, and their values", LISTING),
    topic(
        "why AGENT",
        "what an agent waits for, and the chain of holders",
        "Name the agent as `Kant`, `customer#17` or `#17`.",
    ),
    topic(
        "report [TEXT]",
        "the statistics so far",
        "With TEXT, only monitors whose names contain it.",
    ),
    topic("metrics [TEXT] [all]", "the report's numbers, by name", LISTING),
    topic(
        "trace on [TEXT] | off",
        "print every event as it happens",
        "With TEXT, only the lines that contain it.",
    ),
];

const CHANGING: &[Topic] = &[
    topic("event SIGNAL", "make a signal's waiters ready", ""),
    topic(
        "wake AGENT",
        "end an agent's pause",
        "An agent in a queue is in no pause, and stays there.",
    ),
    topic(
        "key KEY",
        "press a key, for agents that await one",
        "KEY is a character, or enter, escape, space, up, down, left or right.",
    ),
    topic("capacity RESOURCE N", "change a resource's capacity", ""),
    topic(
        "set PARAM VALUE",
        "change a live parameter",
        "A live parameter is a number or a bool that the model keeps in a `Watched`.",
    ),
    topic("clear", "clear the statistics", "Queues, levels and all other state stay as they are."),
    topic("changes [TEXT] [all]", "the changes that you have made, and when", LISTING),
];

const BREAKING: &[Topic] = &[
    topic(
        "break [at T | on AGENT | when METRIC > N]",
        "set a breakpoint, or list them",
        "  break at 8h             stops before anything happens at that time\n  \
         break on customer       stops after any agent of that name has run\n  \
         break when meals >= 10  stops when that becomes true; also < <= > = !=\n\
         `when` takes any name that `metrics` or `params` lists.",
    ),
    topic("delete N | all", "delete a breakpoint, or all of them", ""),
];

const OTHER: &[Topic] = &[
    topic("help [COMMAND]", "this list, or more about a command", ""),
    topic("quit", "leave, as Ctrl-D does", ""),
];

const SECTIONS: [(&str, &[Topic]); 5] = [
    ("Run", RUNNING),
    ("Look", LOOKING),
    ("Change", CHANGING),
    ("Break", BREAKING),
    ("Other", OTHER),
];

const ALIASES: [(&str, &str); 9] = [
    ("s", "step"),
    ("r", "run"),
    ("continue", "run"),
    ("undo", "back"),
    ("b", "break"),
    ("h", "help"),
    ("?", "help"),
    ("q", "quit"),
    ("exit", "quit"),
];

const USAGE_WIDTH: usize = 26;

pub(super) fn topics() -> impl Iterator<Item = &'static Topic> {
    SECTIONS.iter().flat_map(|(_, topics)| *topics)
}

/// The command that `word` names, in any case.
pub(super) fn find(word: &str) -> Result<&'static Topic, String> {
    let lower = word.to_lowercase();
    let name = ALIASES.iter().find(|(alias, _)| *alias == lower).map_or(&*lower, |(_, name)| name);
    topics().find(|topic| topic.name() == name).ok_or_else(|| {
        let mend = match nearest(name, topics().map(Topic::name)) {
            Some(name) => format!("Did you mean `{name}`?"),
            None => "`help` lists them".to_owned(),
        };
        format!("there is no command \"{word}\". {mend}")
    })
}

/// About one command or, for an empty word, all.
pub(super) fn text(word: &str) -> Result<String, String> {
    if !word.is_empty() {
        let topic @ Topic { usage, summary, detail } = find(word)?;
        let aliases = ALIASES.iter().filter(|(_, name)| *name == topic.name());
        let aliases: String = aliases.map(|(alias, _)| format!(", or `{alias}`")).collect();
        return Ok(format!("`{usage}`{aliases}: {summary}.\n{detail}").trim_end().to_owned());
    }
    let mut text = String::new();
    for (title, topics) in SECTIONS {
        text += &format!("{title}\n");
        for Topic { usage, summary, .. } in topics {
            let gap = if usage.len() > USAGE_WIDTH {
                format!("\n{:1$}", "", USAGE_WIDTH + 2)
            } else {
                String::new()
            };
            text += &format!("  {usage:USAGE_WIDTH$}{gap} {summary}\n");
        }
    }
    Ok(text + "Times are typed as 480, 8h or 1h30m. Tab completes names.")
}
