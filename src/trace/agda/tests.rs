//! The modules here follow the official certifier's printer; none came from it.

use crate::ast::{Arena, Language, Pass};
use crate::format::{self, parse_as};
use crate::trace::{Trace, TraceError};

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

#[test]
fn constants_of_older_writers_are_read() {
    let characters = |text: &str| {
        let shown = text.chars().map(|c| match c {
            'ℤ' => r"'\8484' ∷ ".to_owned(),
            '\\' | '\'' => format!(r"'\{c}' ∷ "),
            _ => format!("'{c}' ∷ "),
        });
        format!("({}[])", shown.collect::<String>())
    };
    let number = characters("(tagCon integer (ℤ.pos 7))");
    let text = characters(r#"(tagCon string "it's \n")"#);
    let pair = characters(&format!("(tagCon (pair integer string) ({number} , {text}))"));
    for (raw, classic) in [
        ("integer (ℤ.negsuc -6)", "integer -5"),
        (&format!("(list integer) ({number} ∷ {number} ∷ [])"), "(list integer) [7, 7]"),
        (
            &format!("(list (pair integer string)) ({pair} ∷ [])"),
            r#"(list (pair integer string)) [(7, "it's \n")]"#,
        ),
        ("(list bool)(true ∷ [])", "(list bool) [True]"),
    ] {
        reads_as(&format!("(UCon (tagCon {raw}))"), &format!("(con {classic})"));
    }
}

#[test]
fn an_import_says_that_bytes_are_in_hex() {
    let read = |header: &str, literal: &str| {
        let arena = Arena::new();
        let text =
            format!("{header}\nraw = (UCon (tagCon bytestring (mkByteString \"{literal}\")))");
        let loaded = format::decode(&arena, "AST.agda", text.as_bytes(), &Default::default());
        loaded.map(|it| format::readable(it.program.term)).map_err(|error| error.to_string())
    };
    let import = "open import Builtin.ByteString.Base using (mkByteString)";
    assert_eq!(read("", "ab").unwrap(), "#6162");
    assert_eq!(read(import, "ab").unwrap(), "#ab");
    assert!(read(import, "xy").unwrap_err().contains("line 2, column 46: expected bytes in hex"));
}

/// The labels of a project that has `count` terms, and a main module with this text.
fn labels(count: usize, older: bool, main: &str) -> Result<Vec<Pass>, String> {
    let (arena, project) = (Arena::new(), tempfile::tempdir().unwrap());
    for number in 0..count {
        let (path, name) = match older {
            true => (super::older_module(project.path(), number), format!("ast{number}")),
            false => (super::module(project.path(), number, "AST"), "raw".to_owned()),
        };
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, format!("{name} : Untyped\n\n{name} = UError\n")).unwrap();
    }
    std::fs::write(project.path().join("src/Astute.agda"), main).unwrap();
    let trace = Trace::load(&arena, project.path()).map_err(|error| error.to_string())?;
    Ok(trace.pairs().map(|(_, passes, _)| passes[0]).collect())
}

#[test]
fn the_main_module_lists_the_passes_of_older_projects() {
    let plain = "asts : List\nasts = ((cseT , (ast0 , ast0)) ∷ (inlineT , (ast0 , ast1)) ∷ [])";
    assert_eq!(labels(2, true, plain).unwrap(), [Pass::Inline]);
    let hinted = "asts = (((inj₂ inlineT) , (inline ((ƛ (constr (var ∷ [])))) , (ast0 , ast1))) ∷
        (unknown , (none , (ast1 , ast2))) ∷ (cseT , (none , (ast3 , ast4))) ∷ [])";
    assert_eq!(labels(5, true, hinted).unwrap(), [Pass::Inline, Pass::Auto, Pass::Auto, Pass::Cse]);
    assert_eq!(labels(1, true, "asts = ([])").unwrap(), [Pass::Identity]);
    let chained = "trace =\n  A.ast\n ∷[ (inj₂ cseT) , A.hints ]\n  singleton B.ast\n";
    assert_eq!(labels(2, false, chained).unwrap(), [Pass::Cse]);
}

#[test]
fn an_incomplete_older_project_is_refused() {
    for (count, main, cause) in [
        (2, "module Astute where", "lists the passes"),
        (1, "asts = ((cseT , (ast0 , ast1)) ∷ [])", "Ast1.agda"),
        (2, "asts = ((cseT , (ast0 , ast1)) ∷ (cseT , (ast1", "expected )"),
        (3, "asts = ((cseT , (ast0 , ast2)) ∷ [])", "numbered in order"),
    ] {
        let error = labels(count, true, main).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
