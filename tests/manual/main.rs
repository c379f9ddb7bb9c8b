//! The manual's programs run, its output is what they print, and its links lead somewhere.

mod links;
#[cfg(unix)]
mod output;
mod pages;

use pages::pages;

#[test]
fn no_block_has_lines_that_only_the_book_would_hide() {
    for page in pages() {
        for block in page.blocks().into_iter().filter(|it| it.language.starts_with("rust")) {
            assert_eq!(block.language, "rust", "{} has a block that is not compiled", page.name);
            let hidden =
                page.lines[block.lines].iter().find(|it| it.trim_start().starts_with("# "));
            assert_eq!(hidden, None, "in {}", page.name);
        }
    }
}
