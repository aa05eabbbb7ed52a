//! A module imports only from the rows above its own in the table of `docs/architecture.md`.

use crate::page::Page;
use crate::{assert_none, files, root};
use std::collections::HashMap;

/// The row of each module.
fn rows() -> HashMap<String, usize> {
    let page = Page::read(root().join("docs/architecture.md"));
    let table = page.prose.iter().skip_while(|line| !line.starts_with("| module |"));
    let mut rows = HashMap::new();
    for (row, line) in table.take_while(|line| line.starts_with('|')).enumerate() {
        let names = line.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
        rows.extend(names.map(|name| (name.split('/').next().unwrap().to_owned(), row)));
    }
    rows
}

/// The first segments of the paths that start at the crate's root, in a module `depth` below it.
fn imports(source: &str, depth: usize) -> Vec<String> {
    let code: Vec<_> = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join(" ").replace(&"super::".repeat(depth), "crate::");
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        let (mut nesting, mut starts) = (0, vec![0]);
        for (index, c) in path.char_indices() {
            nesting += i32::from(c == '{') - i32::from(c == '}');
            match (c, nesting) {
                (_, ..=0) => break,
                ('{' | ',', 1) => starts.push(index + 1),
                _ => {}
            }
        }
        let word = |start: usize| {
            path[start..].trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_')
        };
        names.extend(starts.into_iter().map(|start| word(start).collect::<String>()));
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn imports_are_found_in_every_form() {
    let source =
        "use crate::{a::{x, y}, b};\n// crate::no\nsuper::super::c::f(super::no, crate::d::X)";
    assert_eq!(imports(source, 2), ["a", "b", "c", "d"]);
}

#[test]
fn modules_import_only_from_above() {
    let (rows, src, mut problems) = (rows(), root().join("src"), Vec::new());
    for path in files(&src, "rs") {
        let name = path.strip_prefix(&src).unwrap().with_extension("");
        let modules: Vec<_> =
            name.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        // The command is a crate of its own, and a module's tests may use any other.
        if ["lib", "bin"].contains(&modules[0]) || modules.contains(&"tests") {
            continue;
        }
        let row = rows.get(modules[0]).unwrap_or_else(|| panic!("`{}` has no row", modules[0]));
        for import in imports(&std::fs::read_to_string(&path).unwrap(), modules.len()) {
            if import != modules[0] && rows.get(&import).is_some_and(|other| other >= row) {
                problems.push(format!("{} imports `{import}`", path.display()));
            }
        }
    }
    assert_none(&problems);
}
