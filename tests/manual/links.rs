//! Links as the repository's view follows them. `.ci/parts/book.sh` checks those of the built book.

use crate::pages::{Page, pages, root};

fn prose(page: &Page) -> impl Iterator<Item = &String> {
    let blocks = page.blocks();
    let is_code = move |at: &usize| blocks.iter().any(|block| block.lines.contains(at));
    page.lines.iter().enumerate().filter(move |(at, _)| !is_code(at)).map(|(_, line)| line)
}

fn links(page: &Page) -> impl Iterator<Item = &str> {
    prose(page).flat_map(|line| {
        let between =
            |start, end| line.split(start).skip(1).filter_map(move |it| it.split(end).next());
        between("](", ')').chain(between("src=\"", '"'))
    })
}

fn has_heading(page: &Page, anchor: &str) -> bool {
    let mut headings = prose(page).filter_map(|line| line.strip_prefix('#')?.split_once(' '));
    headings.any(|(_, heading)| {
        let heading = heading.to_lowercase().replace(' ', "-");
        heading.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "") == anchor
    })
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        for link in links(&page).filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() { page.path() } else { page.path().with_file_name(file) };
            let target = || Page::read(path.display().to_string());
            if !path.exists() || !(anchor.is_empty() || has_heading(&target(), anchor)) {
                broken.push(format!("{}: {link}", page.name));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn the_book_has_every_page_and_the_gallery_every_example() {
    let [summary, gallery] =
        ["docs/SUMMARY.md", "docs/examples.md"].map(|it| Page::read(it.to_owned()));
    for page in pages().iter().filter(|page| page.name != summary.name) {
        let name = page.name.strip_prefix("docs/");
        assert!(name.is_none_or(|name| links(&summary).any(|it| it == name)), "{}", page.name);
    }
    let files = root().join("examples").read_dir().unwrap().map(|it| it.unwrap().file_name());
    for example in files.filter_map(|file| Some(file.to_str()?.strip_suffix(".rs")?.to_owned())) {
        let picture = format!("images/{example}.png");
        assert!(links(&gallery).any(|it| it == picture), "the gallery lacks {picture}");
    }
}
