//! Makes each Rust block of the manual a module of the program `snippets`.

mod pages;

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    let (mut modules, mut programs) = (String::new(), String::new());
    println!("cargo::rerun-if-changed={}", pages::root().join("docs/SUMMARY.md").display());
    for page in pages::pages() {
        println!("cargo::rerun-if-changed={}", page.path().display());
        let mut count = 0;
        for (number, block) in page.blocks().iter().filter(|it| it.language == "rust").enumerate() {
            let stem = page.name.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let (module, file) =
                (format!("{stem}_{number}"), out.join(format!("{stem}_{number}.rs")));
            let mut code = page.lines[block.lines.clone()].join("\n");
            if page.is_program(block) {
                code += "\npub fn run() -> std::process::ExitCode { std::process::Termination::report(main()) }";
                programs += &format!("(\"{}#{count}\", {module}::run),\n", page.name);
                count += 1;
            }
            std::fs::write(&file, code)?;
            modules += &format!("#[path = {file:?}]\nmod {module};\n");
        }
    }
    let list = format!("{modules}const PROGRAMS: &[(&str, Program)] = &[\n{programs}];\n");
    std::fs::write(out.join("list.rs"), list)
}
