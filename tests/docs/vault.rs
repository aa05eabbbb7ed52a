//! The blueprints of `examples/vault` hold the scripts that the manual says they do.

use crate::root;
use plutus_assay::ast::Arena;
use plutus_assay::format;

#[test]
fn the_blueprints_hold_the_build_and_its_one_change() {
    let (arena, folder) = (Arena::new(), root().join("examples/vault"));
    let build = std::fs::read_to_string(folder.join("build.uplc")).unwrap();
    let upgrade = build.replace("lessThanEqualsInteger", "lessThanInteger");
    for (blueprint, text) in [("plutus.json", build), ("upgrade.json", upgrade)] {
        let held = format::load(&arena, folder.join(blueprint)).unwrap();
        assert!(held.term.alpha_eq(format::parse(&arena, &text).unwrap().term), "{blueprint}");
    }
}
