//! What every page has: its frame, its data and its account of how to repeat it.

use crate::Scenario;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::Value;

/// The version of the data in a page.
const VERSION: u32 = 1;
/// The browser itself then refuses any request.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub(super) fn page(scenario: &Scenario, kind: &str, summary: &str, body: Markup) -> String {
    let program = &scenario.program;
    let page = html! {
        (DOCTYPE)
        html lang="en-GB" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (program.name) " · " (kind) }
                link rel="icon" href="data:,";
                style { (PreEscaped(include_str!("assets/page.css"))) }
            }
            body {
                header {
                    p.kind { (kind) }
                    h1 { (program.name) }
                    @if let Some(about) = program.declared.get_about() { p.about { (about) } }
                    p.summary { (summary) }
                }
                main { (body) }
                footer { "Made with meanwhile " (env!("CARGO_PKG_VERSION")) }
                div #tip role="status" hidden {}
                script { (PreEscaped(include_str!("assets/tips.js"))) }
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

/// `varied` names the parameters that have no one value.
pub(super) fn settings(scenario: &Scenario, varied: &[&str], command: &str) -> Markup {
    let unit = scenario.program.unit.symbol();
    let help = |name: &str| {
        let mut arguments = scenario.program.declared.get_arguments();
        arguments.find(|arg| arg.get_long() == Some(name))?.get_help().map(ToString::to_string)
    };
    let (settings, json) = (scenario.settings, scenario.json());
    let until = settings.until.map(|end| format!("{end} {unit}"));
    let rows = [
        ("until", until.unwrap_or_else(|| "the end".to_owned()), "When the run stops"),
        ("warm-up", format!("{} {unit}", settings.warm_up), "When the statistics start"),
        ("seed", settings.seed.to_string(), "The seed of every random stream"),
        (
            "replication",
            settings.replication.to_string(),
            "Which of the seed's replications comes first",
        ),
        (
            "ties",
            json["settings"]["ties"].as_str().unwrap_or_default().to_owned(),
            "The order of agents due at one instant",
        ),
    ];
    html! {
        section #settings {
            h2 { "Settings" }
            div.card {
                table.settings {
                    @for param in &scenario.params.0 {
                        tr {
                            th scope="row" { (param.name) }
                            td {
                                @if varied.contains(&&*param.name) { em { "varied" } }
                                @else if param.values.is_empty() { em { "none" } }
                                @else { (param.values.join(", ")) }
                            }
                            td.help { (help(&param.name).unwrap_or_default()) }
                        }
                    }
                    @for (name, value, help) in rows {
                        tr { th scope="row" { (name) } td { (value) } td.help { (help) } }
                    }
                }
                p.note { "To repeat this:" }
                pre #command { (command) }
            }
        }
    }
}
