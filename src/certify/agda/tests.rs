//! The modules here follow the official certifier's printer; none came from it.

use crate::ast::{Arena, Language, Pass};
use crate::certify::{Trace, TraceError};
use crate::format::parse_as;

/// Each term, with the stage that leads to the next.
fn load<'a>(arena: &'a Arena, terms: &[(&str, Option<&str>)]) -> Result<Trace<'a>, TraceError> {
    let project = tempfile::tempdir().unwrap();
    for (number, (raw, stage)) in terms.iter().enumerate() {
        let [ast, proof] = ["AST", "Proof"].map(|name| super::module(project.path(), number, name));
        std::fs::create_dir_all(ast.parent().unwrap()).unwrap();
        std::fs::write(
            ast,
            format!("module AST where\n\nraw : Untyped\nraw = {raw}\n\nast : 0 ⊢\n"),
        )
        .unwrap();
        let text = stage.map(|stage| {
            format!("module Proof where\n\nrelated : RelationOf {stage} A.ast B.ast\n")
        });
        std::fs::write(proof, text.unwrap_or_default()).unwrap();
    }
    Trace::load(arena, project.path())
}

#[track_caller]
fn reads_as(raw: &str, classic: &str) {
    let arena = Arena::new();
    let trace = load(&arena, &[(raw, Some("(inj₂ cseT)")), ("UError", None)])
        .unwrap_or_else(|error| panic!("{raw}: {error}"));
    let read = trace.pairs().next().unwrap().0.term;
    assert!(
        read.alpha_eq(parse_as(&arena, classic, Language::Uplc).unwrap().term),
        "{raw}: {read:?}"
    );
}

#[test]
fn stages_name_the_steps() {
    let arena = Arena::new();
    let stages = [Some("(inj₂ inlineT)"), Some("(inj₁ caseOfCaseT)"), Some("(inj₂ newT)"), None];
    let trace = load(&arena, &stages.map(|stage| ("UError", stage))).unwrap();
    assert_eq!(
        trace.pairs().map(|(_, passes, _)| passes[0]).collect::<Vec<_>>(),
        [Pass::Inline, Pass::CaseOfCase, Pass::Auto]
    );
}

#[test]
fn every_form_of_term_is_read() {
    reads_as(
        "(ULambda (ULambda (UCase (UConstr 2 ((UVar 1) ∷ UError ∷ [])) ((UForce (UDelay (UApp (UVar 0) (UBuiltin bls12-381-G1-add)))) ∷ []))))",
        "(lam a (lam b (case (constr 2 a (error)) (force (delay [b (builtin bls12_381_G1_add)])))))",
    );
}

#[test]
fn every_type_of_constant_is_read() {
    let zero = format!("0xc0{}", "00".repeat(47));
    for (raw, classic) in [
        ("integer (ℤ.negsuc 4)", "integer -5"),
        (r#"bytestring (mkByteString "\NUL\255\&1\"(")"#, "bytestring #00ff312228"),
        (r#"string "a b\233\\""#, r#"string "a bé\\""#),
        ("(pair bool unit) (true , tt)", "(pair bool unit) (True, ())"),
        ("(list (list integer)) (([]) ∷ ((ℤ.pos 1) ∷ []) ∷ [])", "(list (list integer)) [[], [1]]"),
        ("(array bool) (mkArray ((false ∷ [])))", "(array bool) [False]"),
        (
            r#"pdata (ConstrDATA (ℤ.pos 1) ((MapDATA (((iDATA (ℤ.pos 2)) , (bDATA (mkByteString ""))) ∷ [])) ∷ (ListDATA ([])) ∷ []))"#,
            "data (Constr 1 [Map [(I 2, B #)], List []])",
        ),
        (
            r#"value valueFromList ( (((mkByteString "a") , (((mkByteString "") , (ℤ.pos 3)) ∷ [])) ∷ []))"#,
            "value [(#61, [(#, 3)])]",
        ),
        (&format!("bls12-381-g1-element {zero}"), &format!("bls12_381_G1_element {zero}")),
    ] {
        reads_as(&format!("(UCon (tagCon {raw}))"), &format!("(con {classic})"));
    }
}

#[test]
fn damage_is_an_error_with_its_place() {
    let arena = Arena::new();
    let error = load(&arena, &[("(UApp UError)", None)]).unwrap_err().to_string();
    assert!(error.ends_with("AST.agda:4:19: expected a term"), "{error}");
    assert!(matches!(load(&arena, &[("UError", Some("(inj₂ cseT)"))]), Err(TraceError::Io(..))));
}

#[test]
fn a_term_that_no_pass_changed_is_one_step() {
    let arena = Arena::new();
    let trace = load(&arena, &[("UError", None)]).unwrap();
    assert_eq!(trace.pairs().map(|(_, passes, _)| passes).collect::<Vec<_>>(), [[Pass::Identity]]);
}
