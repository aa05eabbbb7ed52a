//! Links between pages, and the paths that they name.

use crate::page::Page;
use crate::{assert_none, root};

/// The targets of a page's links within the project, each as a path and an anchor.
fn links(page: &Page) -> impl Iterator<Item = (&str, &str)> {
    let text = page.prose.iter().flat_map(|line| line.split('`').step_by(2));
    text.flat_map(|text| text.split("](").skip(1))
        .filter_map(|rest| Some(rest.split_once(')')?.0))
        .filter(|target| !target.contains("://"))
        .map(|target| target.split_once('#').unwrap_or((target, "")))
}

fn has_anchor(page: &Page, anchor: &str) -> bool {
    page.prose.iter().filter(|line| line.starts_with('#')).any(|heading| {
        let mut slug = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        slug.retain(|c| c.is_alphanumeric() || c == '-' || c == '_');
        slug == anchor
    })
}

#[test]
fn every_link_has_a_target() {
    let mut problems = Vec::new();
    for page in Page::all() {
        for (file, anchor) in links(&page) {
            let path =
                if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            if !path.exists() || !(anchor.is_empty() || has_anchor(&Page::read(path), anchor)) {
                problems.push(format!("{}: {file}#{anchor}", page.name()));
            }
        }
    }
    assert_none(&problems);
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = Page::read(root().join("README.md"));
    let mut names: Vec<_> = Page::all().iter().map(Page::name).collect();
    names.retain(|name| *name != readme.name() && links(&readme).all(|(file, _)| file != name));
    assert_none(&names);
}

#[test]
fn every_source_path_exists() {
    let mut problems = Vec::new();
    for page in Page::all() {
        for path in page.code_spans().filter(|span| !span.contains([' ', '*', '{'])) {
            let folders = ["src/", "tests/", "examples/", "semantics/"];
            if folders.iter().any(|folder| path.starts_with(folder)) && !root().join(path).exists()
            {
                problems.push(format!("{}: {path}", page.name()));
            }
        }
    }
    assert_none(&problems);
}
