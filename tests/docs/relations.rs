//! The examples of `docs/relations.md`.

use crate::page::Page;
use crate::{assert_none, root};
use plutus_assay::ast::Pass;
use plutus_assay::certify;
use serde_json::Value;
use std::path::Path;
use std::process::Command;

fn page() -> Page {
    Page::read(root().join("docs/relations.md"))
}

/// The cells of every table whose header starts so.
fn rows<'p>(page: &'p Page, header: &str) -> Vec<Vec<&'p str>> {
    let tables = page
        .prose
        .split(String::is_empty)
        .filter(|it| it.first().is_some_and(|line| line.starts_with(header)));
    let cells =
        |row: &'p String| row.split('|').skip(1).map(|it| it.trim().trim_matches('`')).collect();
    tables.flat_map(|table| &table[2..]).map(cells).collect()
}

fn certify(folder: &Path, options: &str) -> Value {
    let mut assay = Command::new(env!("CARGO_BIN_EXE_assay"));
    assay.args(["certify", "before", "after", "--json", "--samples", "500"]);
    let output = assay.args(options.split_whitespace()).current_dir(folder).output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
}

fn folder_with(before: &str, after: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("before"), before).unwrap();
    std::fs::write(folder.path().join("after"), after).unwrap();
    folder
}

#[test]
fn each_rule_has_an_example_that_uses_it_and_every_verdict_is_as_shown() {
    let (page, mut problems) = (page(), Vec::new());
    let mut unshown = certify::rules(Pass::Auto);
    for row in rows(&page, "| rule | before | after | options | verdict |") {
        let [name, before, after, options, verdict, ..] = row[..] else { panic!("{row:?}") };
        let report = certify(folder_with(before, after).path(), options);
        let rule =
            certify::rules(Pass::Auto).into_iter().find(|it| format!("{it:?}") == name).unwrap();
        let key = serde_json::to_value(rule).unwrap();
        let is_used = report["steps"][0]["relation"]["rules"].get(key.as_str().unwrap()).is_some();
        if report["verdict"] != verdict || is_used != (verdict == "certified") {
            problems.push(format!("{row:?}: {report}"));
        }
        unshown.retain(|&it| !(it == rule && is_used));
    }
    problems.extend(unshown.iter().map(|rule| format!("{rule:?} has no example")));
    assert_none(&problems);
}

#[test]
fn the_walk_has_the_links_of_the_certificate() {
    let page = page();
    let session = &page.blocks_in("console").next().unwrap().text;
    let program = |line: usize| session.lines().nth(line).unwrap().rsplit('\'').nth(1).unwrap();
    let folder = folder_with(program(0), program(1));
    certify(folder.path(), "--pass inline -o step.cert");
    let file = std::fs::File::open(folder.path().join("step.cert")).unwrap();
    let certificate: Value = serde_json::from_slice(&zstd::decode_all(file).unwrap()).unwrap();
    let shown: Vec<_> =
        rows(&page, "| links |").iter().map(|row| row[0].replace('`', "")).collect();
    assert_eq!(certificate["steps"][0]["links"], shown.join(" "));
}
