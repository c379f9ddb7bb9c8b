//! The manual's pages, and the fenced blocks in them.

use std::ops::Range;
use std::path::{Path, PathBuf};

pub struct Page {
    /// From the repository's root, such as `docs/guides/balking.md`.
    pub name: String,
    pub lines: Vec<String>,
}

pub struct Block {
    pub language: String,
    /// The lines between its fences.
    pub lines: Range<usize>,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

pub fn pages() -> Vec<Page> {
    let mut names = vec!["README.md".to_owned(), "CONTRIBUTING.md".to_owned()];
    for folder in ["docs", "docs/guides"] {
        let files = root().join(folder).read_dir().unwrap().map(|it| it.unwrap().file_name());
        let files = files.map(|file| format!("{folder}/{}", file.display()));
        names.extend(files.filter(|name| name.ends_with(".md")));
    }
    names.sort();
    names.into_iter().map(Page::read).collect()
}

impl Page {
    pub fn read(name: String) -> Self {
        let text = std::fs::read_to_string(root().join(&name)).unwrap();
        Self { name, lines: text.lines().map(str::to_owned).collect() }
    }

    pub fn path(&self) -> PathBuf {
        root().join(&self.name)
    }

    pub fn blocks(&self) -> Vec<Block> {
        let fences = self.lines.iter().enumerate().filter(|(_, line)| line.starts_with("```"));
        let block = |pair: &[(usize, &String)]| Block {
            language: pair[0].1[3..].to_owned(),
            lines: pair[0].0 + 1..pair[1].0,
        };
        Vec::from_iter(fences).chunks(2).map(block).collect()
    }

    pub fn is_program(&self, block: &Block) -> bool {
        let lines = &self.lines[block.lines.clone()];
        block.language == "rust" && lines.iter().any(|line| line.starts_with("fn main("))
    }
}
