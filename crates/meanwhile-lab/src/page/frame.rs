//! What every page has: its frame, its data and its account of how to repeat it.

use super::text::clipped;
use crate::model::Program;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use meanwhile_study::Scenario;
use serde_json::{Map, Value};

/// The version of the data in a page.
const VERSION: u32 = 1;
/// The browser itself then refuses any request.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub(super) fn page(program: &Program, kind: &str, summary: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en-GB" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (program.model.name) " · " (kind) }
                link rel="icon" href="data:,";
                style { (PreEscaped(include_str!("assets/page.css"))) }
            }
            body {
                header {
                    p.kind { (kind) }
                    h1 { (program.model.name) }
                    @if let Some(about) = program.declared.get_about() { p.about { (about) } }
                    p.summary { (summary) }
                }
                main { (body) }
                footer { "Made with meanwhile " (env!("CARGO_PKG_VERSION")) }
                div #tip role="status" hidden {}
                script { (PreEscaped(include_str!("assets/tips.js"))) }
                script { (PreEscaped(include_str!("assets/clock.js"))) }
                script { (PreEscaped(include_str!("assets/timeline.js"))) }
            }
        }
    };
    page.into_string()
}

/// JSON for the page's script. With no `<` in it, no name can end the element.
pub(super) fn data_block(id: &str, data: Value) -> Markup {
    let data = serde_json::json!({ "format": "meanwhile-page", "version": VERSION, id: data });
    let text = data.to_string().replace('<', "\\u003c");
    html! { script type="application/json" id={ (id) "-data" } { (PreEscaped(text)) } }
}

pub(super) fn notice(class: &str, heading: &str, text: impl std::fmt::Display) -> Markup {
    html! { p class={ "notice " (class) } { strong { (heading) } " " (text.to_string()) } }
}

/// The first row has the headings.
pub(super) fn figures(rows: &[Vec<String>]) -> Markup {
    html! {
        div.card.scroll {
            table.numbers {
                thead { tr { td {} @for heading in &rows[0][1..] { th scope="col" { (heading) } } } }
                tbody { @for row in &rows[1..] { tr { th scope="row" { (row[0]) } @for cell in &row[1..] { td.width[cell.starts_with('±')] { (cell) } } } } }
            }
        }
    }
}

/// A parameter's name, and its value in each scenario.
pub(super) type Setting<'a> = (&'a str, Vec<&'a Value>);

pub(super) fn settings(
    program: &Program,
    parameters: &[Setting],
    settings: &Map<String, Value>,
    command: &str,
) -> Markup {
    let help = |name: &str| {
        let mut arguments = program.declared.get_arguments();
        arguments.find(|arg| arg.get_long() == Some(name))?.get_help().map(ToString::to_string)
    };
    let parameters = parameters.iter().map(|(name, values)| {
        let mut seen = std::collections::HashSet::new();
        let values =
            values.iter().map(|value| plain(value)).filter(|text| seen.insert(text.clone()));
        (*name, values.collect::<Vec<_>>().join(" / "), help(name).unwrap_or_default())
    });
    let setting = |name: &str| plain(settings.get(name).unwrap_or(&Value::Null));
    let time = |name: &str| {
        settings.get(name)?.as_f64().map(|time| format!("{time} {}", program.model.unit.symbol()))
    };
    let rest = [
        ("until", time("until").unwrap_or_else(|| "the end".to_owned()), "When a run stops"),
        ("warm-up", time("warm_up").unwrap_or_default(), "When its statistics start"),
        ("seed", setting("seed"), "The seed of every random stream"),
        ("replication", setting("replication"), "Which of the seed's replications to start from"),
        ("ties", setting("ties"), "The order of agents due at one instant"),
    ];
    let day = [
        ("start", settings.get("start").map(plain), "What the clock shows at time zero"),
        ("close", time("close"), "When the doors close"),
        ("period", time("period"), "The length of each period"),
        ("cycle", time("cycle"), "What the periods are folded over"),
        ("targets", settings.get("targets").map(plain), "The most that counts as within target"),
    ];
    let day = day.into_iter().filter_map(|(name, value, help)| Some((name, value?, help)));
    let rows =
        parameters.chain(day.chain(rest).map(|(name, value, help)| (name, value, help.to_owned())));
    html! {
        section #settings {
            h2 { "Settings" }
            div.card {
                table.settings {
                    @for (name, value, help) in rows {
                        tr { th scope="row" { (name) } td { (clipped(&value, 400)) } td.help { (help) } }
                    }
                }
                p.note { "To repeat this:" }
                pre #command { (command) }
            }
        }
    }
}

/// The same for one scenario.
pub(super) fn settings_of(program: &Program, scenario: &Scenario, command: &str) -> Markup {
    let params = scenario.params.json();
    let parameters = Vec::from_iter(params.iter().map(|(name, value)| (&**name, vec![value])));
    settings(program, &parameters, &scenario.settings_json(), command)
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => "none".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(values) if values.is_empty() => "none".to_owned(),
        Value::Array(values) => values.iter().map(plain).collect::<Vec<_>>().join(", "),
        Value::Object(map) => {
            map.iter().map(|(name, it)| format!("{name} {it}")).collect::<Vec<_>>().join(", ")
        }
        value => value.to_string(),
    }
}
