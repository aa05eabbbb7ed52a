//! No block of a guide goes untested, unless it says that it needs the Haskell toolchain.

use crate::page::{Block, Page};
use crate::{assert_none, root};

const HASKELL: &str = "Needs the Haskell toolchain";

/// `.ci/package` makes a crate of this guide's `toml` and `rust` blocks, and runs its `sh` block.
const RUST_GUIDE: &str = "docs/guides/rust-pass.md";

fn needs_haskell(block: &Block) -> bool {
    block.text.lines().next().is_some_and(|line| line.contains(HASKELL))
}

#[test]
fn every_block_is_of_a_kind_that_is_tested() {
    let mut problems = Vec::new();
    for page in Page::guides() {
        for block in page.blocks.iter().filter(|block| !needs_haskell(block)) {
            match block.language.as_str() {
                "console" | "sh" => {}
                "rust" | "toml" if page.name() == RUST_GUIDE => {}
                // The tests of `assay-aiken` compare it with what that prints.
                "text" if page.name() == "docs/guides/aiken.md" => {}
                other => problems.push(format!("{}: nothing tests `{other}`", block.place)),
            }
        }
    }
    assert_none(&problems);
}

#[test]
fn the_rust_guide_is_the_module_rust_pass() {
    let guide = Page::read(root().join(RUST_GUIDE));
    let blocks: Vec<_> = guide.blocks_in("rust").map(|block| block.text.as_str()).collect();
    let (_comment, code) = include_str!("rust_pass.rs").split_once("\n\n").unwrap();
    assert_eq!(blocks.join("\n"), code);
}

/// A test cannot run the build that it is part of, so CI has these commands as steps of its own.
#[test]
#[ignore = "needs the repository's .ci folder"]
fn ci_runs_every_build_command() {
    let read = |name| std::fs::read_to_string(root().join(".ci").join(name)).unwrap();
    let scripts = ["run", "package", "aiken"].map(read).concat().replace(" --locked", "");
    let steps: Vec<_> = scripts.lines().filter_map(|line| line.split_once("step ")).collect();
    let mut problems = Vec::new();
    for page in Page::guides().iter().filter(|page| page.name() != RUST_GUIDE) {
        for block in page.blocks_in("sh").filter(|block| !needs_haskell(block)) {
            for line in block.text.replace(" --locked", "").lines() {
                let command = line.split(" #").next().unwrap().trim();
                if !steps.iter().any(|(_, step)| step.contains(command)) {
                    problems.push(format!("{}: CI does not run `{command}`", block.place));
                }
            }
        }
    }
    assert_none(&problems);
}
