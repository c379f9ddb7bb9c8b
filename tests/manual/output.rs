//! Runs each `console` block's commands, in a folder of the page's own. CONTRIBUTING.md gives the conventions.

use crate::pages::{Page, pages, root};
use meanwhile_tests::example_path;
use meanwhile_tests::process::{Finished, feed};
use std::path::Path;
use std::process::Command;

const ELLIPSIS: &str = "...";

fn run(folder: &Path, snippet: &str, command: &str) -> Finished {
    let mut shell = Command::new("bash");
    shell.arg("-c").arg(format!("exec 2>&1\n{}\n{command}", include_str!("cargo.sh")));
    shell.env("MEANWHILE_EXAMPLES", example_path("barber").parent().unwrap());
    shell.env("MEANWHILE_SNIPPETS", env!("CARGO_BIN_EXE_snippets")).env("SNIPPET", snippet);
    feed(shell.current_dir(folder), "")
}

/// The lines of `printed`, with as many before and after an ellipsis as the manual has `shown`.
fn abridged(printed: &str, shown: &[String]) -> Vec<String> {
    let mut lines = Vec::from_iter(printed.trim_end().lines().map(|it| it.trim_end().to_owned()));
    if let Some(head) = shown.iter().position(|line| line == ELLIPSIS)
        && lines.len() >= shown.len()
    {
        let tail = shown.len() - head - 1;
        lines.splice(head..lines.len() - tail, [ELLIPSIS.to_owned()]);
    }
    lines
}

/// A command and its output, as they should be.
fn replayed(folder: &Path, snippet: &str, lines: &[String]) -> Vec<String> {
    let typed = lines.iter().take_while(|line| line.ends_with('\\')).count() + 1;
    let (command, shown) = (lines[..typed].join("\n"), &lines[typed..]);
    let command = command.strip_prefix("$ ").expect("a console block starts with a command");
    if let Some(file) = command.strip_prefix("cat ").map(|file| folder.join(file))
        && !file.exists()
    {
        std::fs::write(file, shown.join("\n") + "\n").unwrap();
    }
    // The console's own tests type its sessions in.
    if command.contains("-- console") {
        return lines.to_vec();
    }
    [&lines[..typed], &abridged(&run(folder, snippet, command).out, shown)].concat()
}

/// The page as it should be. A program that no command follows must simply succeed.
fn corrected(page: &Page) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::os::unix::fs::symlink(root().join("examples"), folder.join("examples")).unwrap();
    let (blocks, mut lines, mut copied) = (page.blocks(), Vec::new(), 0);
    let (mut programs, mut snippet) = (0, String::new());
    for (place, block) in blocks.iter().enumerate() {
        if page.is_program(block) {
            (snippet, programs) = (format!("{}#{programs}", page.name), programs + 1);
            if blocks.get(place + 1).is_none_or(|next| next.language != "console") {
                let done = run(folder, &snippet, "cargo run");
                assert_eq!(done.code, Some(0), "{snippet}: {}", done.out);
            }
        } else if block.language == "console" {
            lines.extend_from_slice(&page.lines[copied..block.lines.start]);
            let commands =
                page.lines[block.lines.clone()].chunk_by(|_, next| !next.starts_with("$ "));
            lines.extend(commands.flat_map(|command| replayed(folder, &snippet, command)));
            copied = block.lines.end;
        }
    }
    [&lines, &page.lines[copied..]].concat()
}

#[test]
fn the_programs_print_what_the_manual_shows() {
    let mut differences = Vec::new();
    for page in pages() {
        let lines = corrected(&page);
        let pairs = lines.iter().zip(&page.lines).enumerate();
        if let Some((at, (right, shown))) = pairs.into_iter().find(|(_, (a, b))| a != b) {
            differences.push(format!(
                "{}:{}\n  shows  {shown}\n  prints {right}",
                page.name,
                at + 1
            ));
            if std::env::var_os("MEANWHILE_UPDATE_MANUAL").is_some() {
                std::fs::write(page.path(), lines.join("\n") + "\n").unwrap();
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
