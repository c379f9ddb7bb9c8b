//! From a line to a [`Command`]. Nothing here looks at the model, or has any effect.

use super::command::{
    Breakpoint, COMPARISONS, Change, Command, Filter, KEY_NAMES, Listing, Target,
};
use super::help;
use crate::model::Key;
use meanwhile_study::internal::{Clock, parse_time};

const LONGEST_LINE: usize = 1_000;

/// `None` for a blank line or a comment. An error says what is wrong and how to mend it.
pub(crate) fn parse(line: &str, clock: Clock) -> Result<Option<Command>, String> {
    // Some editors start a file with a byte order mark. A `#` within a name starts no comment.
    let line = line.trim_start_matches('\u{feff}').trim();
    let line = line.split(" # ").next().unwrap_or_default().trim_end();
    if line.is_empty() || line.starts_with('#') {
        return Ok(None);
    }
    if line.len() > LONGEST_LINE {
        return Err(format!("a line can be {LONGEST_LINE} bytes long at most"));
    }
    if let Some(control) = line.chars().find(|c| c.is_control() && *c != '\t') {
        return Err(format!("the line has a control character in it, {control:?}"));
    }
    let (word, rest) = first_word(line);
    let topic = help::find(word)?;
    let command = arguments(topic.name(), rest, clock);
    command.map(Some).map_err(|why| format!("{why}. Usage: {}", topic.usage))
}

fn arguments(name: &str, rest: &str, clock: Clock) -> Result<Command, String> {
    let bare = |command| match rest {
        "" => Ok(command),
        _ => Err(format!("nothing follows `{name}`")),
    };
    let list = |listing| Ok(Command::List(listing, filter(rest)));
    match name {
        "step" => repeats(rest).map(Command::Step),
        "des" => repeats(rest).map(Command::Des),
        "settle" => bare(Command::Settle),
        "run" => target(rest, clock).map(Command::Run),
        "back" if rest.is_empty() => Ok(Command::Back(None)),
        "back" => Ok(Command::Back(Some(
            Clock::new(clock.unit, clock.start).moment(after("to", rest).unwrap_or(rest))?,
        ))),
        "restart" => bare(Command::Restart),
        "status" => bare(Command::Status),
        "agents" => list(Listing::Agents),
        "ready" => list(Listing::Ready),
        "calendar" => list(Listing::Calendar),
        "signals" => list(Listing::Signals),
        "resources" => list(Listing::Resources),
        "params" => list(Listing::Params),
        "metrics" => list(Listing::Metrics),
        "changes" => list(Listing::Changes),
        "why" => name_of("agent", rest).map(Command::Why),
        "report" => Ok(Command::Report(unquoted(rest).to_owned())),
        "trace" if rest.eq_ignore_ascii_case("off") => Ok(Command::Trace(None)),
        "trace" => match after("on", rest) {
            Some(text) => Ok(Command::Trace(Some(unquoted(text).to_owned()))),
            None => Err("say on or off".to_owned()),
        },
        "clear" => bare(Command::Change(Change::Clear)),
        "event" => Ok(Command::Change(Change::Event(name_of("signal", rest)?))),
        "wake" => Ok(Command::Change(Change::Wake(name_of("agent", rest)?))),
        "key" => Ok(Command::Change(Change::Key(key(rest)?))),
        "capacity" => {
            let (resource, units) = assignment("resource", rest)?;
            let why = |_| format!("\"{units}\" is not a whole number of units");
            Ok(Command::Change(Change::Capacity(resource, units.parse().map_err(why)?)))
        }
        "set" => {
            let (parameter, value) = assignment("parameter", rest)?;
            Ok(Command::Change(Change::Set(parameter, value.to_owned())))
        }
        "break" if rest.is_empty() => {
            Ok(Command::List(Listing::Breakpoints, Filter { all: true, ..Filter::default() }))
        }
        "break" => breakpoint(rest, clock).map(Command::Break),
        "delete" if rest.eq_ignore_ascii_case("all") => Ok(Command::Delete(None)),
        "delete" => match rest.parse() {
            Ok(number) => Ok(Command::Delete(Some(number))),
            Err(_) => Err("give a breakpoint's number, which `break` shows".to_owned()),
        },
        "quit" => bare(Command::Quit),
        _ => Ok(Command::Help(rest.to_owned())),
    }
}

pub(super) fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

fn last_word(text: &str) -> (&str, &str) {
    text.rsplit_once(char::is_whitespace).map_or(("", text), |(rest, word)| (rest.trim_end(), word))
}

/// What follows `keyword`, if that is the first word.
fn after<'a>(keyword: &str, text: &'a str) -> Option<&'a str> {
    let (word, rest) = first_word(text);
    word.eq_ignore_ascii_case(keyword).then_some(rest)
}

/// A name with spaces needs no quotes, but may have them.
fn unquoted(text: &str) -> &str {
    let text = text.trim();
    let within = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).unwrap_or(text)
}

fn name_of(noun: &str, text: &str) -> Result<String, String> {
    match unquoted(text) {
        "" => Err(format!("say which {noun}")),
        name => Ok(name.to_owned()),
    }
}

fn repeats(text: &str) -> Result<u64, String> {
    let count = if text.is_empty() { Some(1) } else { text.parse().ok().filter(|n| *n > 0) };
    count.ok_or_else(|| format!("\"{text}\" is not a whole number above zero"))
}

fn filter(text: &str) -> Filter {
    let (before, last) = last_word(text);
    let rest = after("all", text).or(last.eq_ignore_ascii_case("all").then_some(before));
    Filter { text: unquoted(rest.unwrap_or(text)).to_owned(), all: rest.is_some() }
}

fn target(text: &str, clock: Clock) -> Result<Target, String> {
    if let Some(span) = after("for", text).or(text.strip_prefix('+')) {
        return parse_time(span, clock.unit).map(Target::For);
    }
    match &*text.to_lowercase() {
        "" => Ok(Target::End),
        "forever" => Ok(Target::Forever),
        _ => clock
            .moment(after("until", text).or(after("to", text)).unwrap_or(text))
            .map(Target::Until),
    }
}

/// `NAME VALUE` or `NAME = VALUE`.
fn assignment<'a>(noun: &str, text: &'a str) -> Result<(String, &'a str), String> {
    let (name, value) = text.rsplit_once('=').unwrap_or_else(|| last_word(text));
    match (unquoted(name), value.trim()) {
        ("", _) | (_, "") => Err(format!("give a {noun} and then a value")),
        (name, value) => Ok((name.to_owned(), value)),
    }
}

fn key(text: &str) -> Result<Key, String> {
    let mut characters = unquoted(text).chars();
    if let (Some(character), None) = (characters.next(), characters.next()) {
        return Ok(Key::Char(character));
    }
    let named = KEY_NAMES.iter().find(|(name, _)| text.eq_ignore_ascii_case(name));
    named.map(|(_, key)| *key).ok_or_else(|| {
        format!("a key is one character, or one of {}", KEY_NAMES.map(|(name, _)| name).join(", "))
    })
}

/// The keyword may be left out, since what follows tells which is meant.
fn breakpoint(text: &str, clock: Clock) -> Result<Breakpoint, String> {
    let at = |time| clock.moment(time).map(Breakpoint::At);
    let on = |agent| name_of("agent", agent).map(Breakpoint::On);
    let (keyword, rest) = first_word(text);
    match &*keyword.to_lowercase() {
        "at" => at(rest),
        "on" => on(rest),
        "when" | "if" => condition(rest),
        _ if text.contains(is_comparing) => condition(text),
        _ if text.starts_with(|c: char| c.is_ascii_digit() || ".-".contains(c)) => at(text),
        _ => on(text),
    }
}

fn is_comparing(character: char) -> bool {
    "<>=!".contains(character)
}

fn condition(text: &str) -> Result<Breakpoint, String> {
    let through_symbol = text.trim_end_matches(|c| !is_comparing(c));
    let name = through_symbol.trim_end_matches(is_comparing);
    let (symbol, value) = (&through_symbol[name.len()..], text[through_symbol.len()..].trim());
    let comparison = COMPARISONS.into_iter().find(|comparison| comparison.symbol == symbol);
    let comparison = comparison.ok_or("compare with <, <=, >, >=, = or !=")?;
    let number = value.parse::<f64>().ok().filter(|number| !number.is_nan());
    let number = number.or(value.parse::<bool>().ok().map(f64::from));
    let number = number.ok_or_else(|| format!("\"{value}\" is not a number"))?;
    Ok(Breakpoint::When(name_of("metric", name)?, comparison, number))
}

#[cfg(test)]
mod tests {
    use super::*;
    use meanwhile::Time;
    use meanwhile::rand::{RngExt, SeedableRng};

    fn parsed(line: &str) -> Command {
        parse(line, Clock::new(meanwhile::TimeUnit::Minute, None)).unwrap().unwrap()
    }

    #[test]
    fn each_command_has_its_loose_forms() {
        let until = Command::Run(Target::Until(Time::new(480)));
        let capacity = Command::Change(Change::Capacity("fork A".into(), 2));
        let when = Command::Break(Breakpoint::When("a.b".into(), COMPARISONS[3], -1.5));
        let all = Command::List(Listing::Agents, Filter { text: "a b".into(), all: true });
        let forms = [
            (until, &["run 480", "RUN until 8h", " r\tto 8:00\r", "run 8h # a shift"][..]),
            (Command::Run(Target::For(Time::new(5))), &["run for 5", "run +5m"]),
            (capacity, &["capacity fork A 2", "capacity \"fork A\" = 2"]),
            (when, &["break when a.b >= -1.5", "b a.b>=-1.5"]),
            (Command::Break(Breakpoint::On("#3".into())), &["break on #3", "break #3"]),
            (Command::Change(Change::Key(Key::Char('#'))), &["key #", "\u{feff}key '#'"]),
            (all, &["agents all a b", "agents a b all"]),
        ];
        for (command, lines) in forms {
            lines.iter().for_each(|line| assert_eq!(parsed(line), command, "{line}"));
        }
    }

    #[test]
    fn every_command_in_the_help_is_parsed() {
        for name in help::topics().map(help::Topic::name).filter(|name| *name != "help") {
            assert!(
                !matches!(
                    arguments(name, "", Clock::new(meanwhile::TimeUnit::Second, None)),
                    Ok(Command::Help(_))
                ),
                "{name}"
            );
        }
    }

    #[test]
    fn any_line_gives_a_command_or_a_printable_reason() {
        let names: Vec<_> = help::topics().map(help::Topic::name).collect();
        let pieces: Vec<_> =
            " | | |at|on|when|for|all|=|<|!|#|\"|'|-|+|.|:|1|1e999|h|é|İ|\u{2003}|\0|nan"
                .split('|')
                .collect();
        let mut random = rand_xoshiro::SplitMix64::seed_from_u64(1);
        for _ in 0..50_000 {
            let mut line = format!("{} ", names[random.random_range(..names.len())]);
            for _ in 0..random.random_range(0..7) {
                line += pieces[random.random_range(..pieces.len())];
            }
            if let Err(why) = parse(&line, Clock::new(meanwhile::TimeUnit::Hour, None)) {
                assert!(!why.is_empty() && !why.contains(char::is_control), "{line:?}");
            }
        }
    }
}
