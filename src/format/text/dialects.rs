//! Spellings of older releases, and ones that only look like them.

use crate::ast::{Arena, Language, Version};
use crate::format::{parse, parse_as};

#[track_caller]
fn same(text: &str, plain: &str) {
    let arena = Arena::new();
    let [read, plain] = [text, plain].map(|text| parse(&arena, text).unwrap().term);
    assert!(read.alpha_eq(plain), "{text}: {read:?}");
}

#[test]
fn an_index_may_follow_underscore_i() {
    same("(lam x_i0 (lam x_i0 [x_i2 x_i1]))", "(lam a (lam b [a b]))");
    same(r"\`+_i0` is_it_i0 -> iData (`+_i2` is_it_i1)", r"\a b -> iData (a b)");
}

#[test]
fn names_that_merely_end_so_are_names() {
    same("(lam x_i0 (lam x_i1 x_i1))", "(lam a (lam b b))");
    same("(lam x_i0 (lam y_i0 x_i0))", "(lam a (lam b a))");
    same("(lam x_i1 (lam y_i0 x_i1))", "(lam a (lam b a))");
}

#[test]
fn only_pir_may_lack_a_version() {
    let (arena, text) = (Arena::new(), "(program (con integer 1))");
    assert_eq!(parse_as(&arena, text, Language::Pir).unwrap().version, Version::V1_0_0);
    for language in [Language::Plc, Language::Uplc] {
        assert!(parse_as(&arena, text, language).unwrap_err().to_string().contains("a version"));
    }
}

#[test]
fn a_hyphen_in_a_name_is_refused_where_the_name_starts() {
    for name in ["key-12r9", "is-valid", "x-1-2", "`x`-1y"] {
        for text in [format!("(lam {name} (error))"), format!(r"\abc {name} -> 1")] {
            let error = parse(&Arena::new(), &text).unwrap_err().to_string();
            assert!(error.starts_with(&format!("<input>:1:6: `{name}` is not a name")), "{error}");
        }
    }
    same("(lam `is-valid` `is-valid`--comment\n)", r"\x-1->x-1");
}
