//! As much of Markdown as the manual uses.

use crate::{files, root};
use std::path::PathBuf;

pub struct Page {
    pub path: PathBuf,
    /// The lines outside the blocks.
    pub prose: Vec<String>,
    pub blocks: Vec<Block>,
}

/// A fenced block of code.
pub struct Block {
    /// The file and line of its opening fence.
    pub place: String,
    pub language: String,
    pub text: String,
}

impl Page {
    /// The README and everything under `docs`.
    pub fn all() -> Vec<Page> {
        let mut pages = Page::below("docs");
        pages.push(Page::read(root().join("README.md")));
        pages
    }

    /// The pages of which nothing goes untested.
    pub fn guides() -> Vec<Page> {
        let mut pages = Page::below("docs/guides");
        pages.push(Page::read(root().join("README.md")));
        pages
    }

    fn below(folder: &str) -> Vec<Page> {
        files(&root().join(folder), "md").into_iter().map(Page::read).collect()
    }

    pub fn read(path: PathBuf) -> Page {
        let text = std::fs::read_to_string(&path).unwrap();
        let mut page = Page { path, prose: Vec::new(), blocks: Vec::new() };
        let mut lines = (1..).zip(text.lines());
        while let Some((number, line)) = lines.next() {
            let Some(language) = line.strip_prefix("```") else {
                assert!(!line.trim_start().starts_with("```"), "{}: indented block", page.name());
                page.prose.push(line.into());
                continue;
            };
            let inside = lines.by_ref().map(|(_, line)| line).take_while(|&line| line != "```");
            page.blocks.push(Block {
                place: format!("{}:{number}", page.name()),
                language: language.into(),
                text: inside.flat_map(|line| [line, "\n"]).collect(),
            });
        }
        page
    }

    pub fn name(&self) -> String {
        self.path.strip_prefix(root()).unwrap().display().to_string()
    }

    pub fn blocks_in(&self, language: &'static str) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(move |block| block.language == language)
    }

    /// What the prose has between backticks.
    pub fn code_spans(&self) -> impl Iterator<Item = &str> {
        self.prose.iter().flat_map(|line| line.split('`').skip(1).step_by(2))
    }
}
