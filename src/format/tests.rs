//! What the readers accept and refuse.

use super::*;
use crate::ast::{AnyTerm, Arena, Language, Program, pir, uplc};

fn same(a: &str, b: &str) {
    let arena = Arena::new();
    let read = |text| parse(&arena, text).unwrap_or_else(|error| panic!("{error}")).term;
    assert!(read(a).alpha_eq(read(b)), "{}\nis not\n{}", classic(read(a)), classic(read(b)));
}

fn refusal(text: &str) -> String {
    parse(&Arena::new(), text).map(|program| classic(program.term)).unwrap_err().to_string()
}

fn file<'a>(arena: &'a Arena, name: &str, bytes: &[u8]) -> Result<Loaded<'a>, Error> {
    decode(arena, name, bytes, &LoadOptions::default())
}

#[test]
fn an_error_shows_its_line_with_a_caret() {
    assert_eq!(
        refusal("(lam x\n  [x (builtin addIntger)])"),
        "<input>:2:15: there is no builtin `addIntger`; the nearest is `addInteger`\n \
         2 |   [x (builtin addIntger)])\n   |               ^"
    );
    assert!(refusal(&format!("[{} ?]", "x ".repeat(10_000))).len() < 300);
}

#[test]
fn faulty_text_is_refused_with_its_cause() {
    for (text, cause) in [
        ("(con bool Maybe)", "`True` or `False`"),
        ("(program 1.0.0 (constr 0))", "needs version 1.1.0"),
        ("(constr 18446744073709551616)", "less than 2^64"),
        ("(con bytestring #abc)", "even number"),
        ("(con string \"open)", "never closed"),
        ("(con string \"\\q\")", "unknown escape"),
        ("(con (list) [])", "takes one argument"),
        ("(con value [(#, [(#, 0)])])", "zero"),
        ("(con value [(#01, [(#, 1)]), (#00, [(#, 1)])])", "ascending"),
        ("(con bls12_381_G1_element 0x00)", "48 bytes"),
        ("(lam x {- x)", "comment that is never closed"),
        ("(lam x x) y", "end of the text"),
        ("[(lam x x) (lam y y)", "expected `]`"),
        ("let x : integer = 1 in x", "starts with `!` or `~`"),
        ("f [1, True]", "expected an integer"),
    ] {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_unique_decides_which_binder_is_meant() {
    same("(lam x-1 (lam x-2 x-1))", r"\a b -> a");
    same("(lam x-1 (lam x y-1))", r"\a b -> a");
    same("(lam `$f<=` {- a {- nested -} comment -} `$f<=`) -- more", r"\a -> a");
}

#[test]
fn a_de_bruijn_index_counts_lambdas() {
    same("(lam i!0 [(lam i!0 [i!2 i!1]) (delay i!1)])", r"\a -> (\b -> a b) (delay a)");
    same(r"\force!0 case!0 -> force (case!1 force!2)", r"\a b -> force (b a)");
    let arena = Arena::new();
    for open in ["(lam i!0 i!0)", "(lam i!0 i!2)", "[(lam i!0 i!1) i!1]"] {
        let error = Script::of(&parse(&arena, open).unwrap()).unwrap_err();
        assert!(error.to_string().contains("free variable"), "{open}");
    }
    let typed = parse_as(&arena, "(lam i!0 (con unit) i!1)", Language::Plc).unwrap_err();
    assert!(typed.to_string().contains("1:7: a de Bruijn index"), "{typed}");
}

#[test]
fn a_name_that_hides_itself_is_printed_so() {
    let arena = Arena::new();
    let (x, other) = (arena.name("x"), arena.name("x"));
    let lam = |body, name| arena.uplc(uplc::Node::Lam(name, body));
    let term = [x, other, x].into_iter().fold(arena.uplc(uplc::Node::Var(other)), lam);
    assert_eq!(classic(term), "(lam x (lam x-1 (lam x x-1)))");
}

#[test]
fn escapes_have_their_official_meaning() {
    same(r#"(con string "\233\xe9\o351\SOH\SO\&H\^A\55296")"#, "\"ééé\u{1}\u{e}H\u{1}\u{fffd}\"");
    same(r#"(con string "\xc3\xa9")"#, "\"Ã©\"");
}

#[test]
fn the_old_aiken_dialect_is_read() {
    same("(con list<pair<integer, data>> [[1, #d87980]])", "[(1, Constr 0 [])]");
}

#[test]
fn readable_bindings_need_no_layout() {
    same(
        "letrec data (L :: * -> *) a | m where N : L a C : a -> list data -> L a \
         f :: * -> * = L b = data !x : f b = y ~y : L b = N {b} data V | v where in x",
        "(let (rec)
           (datatypebind (datatype (tyvardecl L (fun (type) (type))) (tyvardecl a (type)) m
             (vardecl N [L a]) (vardecl C (fun a (fun (con (list data)) [L a])))))
           (typebind (tyvardecl f (fun (type) (type))) L)
           (typebind (tyvardecl b (type)) (con data))
           (termbind (strict) (vardecl x [f b]) y)
           (termbind (nonstrict) (vardecl y [L b]) {N b})
           (datatypebind (datatype (tyvardecl V (type)) v))
           x)",
    );
}

#[test]
fn a_constructor_always_returns_its_datatype() {
    same(
        "let data (D :: * -> *) D | m where C : D -> D D in C",
        "let data (D :: * -> *) a | m where C : a -> D a in C",
    );
    same(
        "let D = unit in let data D | m where C : D -> D in C",
        "let T = unit in let data D | m where C : T -> D in C",
    );
}

#[test]
fn a_binder_hides_a_predefined_word() {
    same(r"\iData -> iData bData", "(lam f [f (builtin bData)])");
    same("(force headList)", "(force (builtin headList))");
    same("True", "(con bool True)");
    same(
        r"\(error : a) -> f (error {a} ()) (error {a})",
        "(lam e a [f [{e a} (con unit ())] (error a)])",
    );
}

#[test]
fn a_bare_empty_list_takes_its_type_from_its_place() {
    same("force mkCons 1 []", "force mkCons 1 ([] :: (list integer))");
    same("mapData []", "mapData ([] :: (list (pair data data)))");
    same("nullList {bool} []", "nullList {bool} ([] :: (list bool))");
    same("let !v : value = [] in v", "let !v : value = ([] :: value) in v");
    same("f []", "f ([] :: (list data))");
}

#[test]
fn shadowing_without_uniques_is_recorded() {
    let column = |text| {
        let arena = Arena::new();
        let program = parse(&arena, text).unwrap();
        Some(program.place(program.source?.shadowed?)?.column)
    };
    assert_eq!(column(r"\ds ds -> ds"), Some(5));
    assert_eq!(column(r"\ds-1 ds-2 -> ds-1"), None);
    assert_eq!(column(r"(\x -> x) (\x -> x)"), None);
}

#[test]
fn an_excerpt_is_one_short_line() {
    let arena = Arena::new();
    let term = parse(&arena, r"let !x : integer = f 1 2 3 4 5 6 7 8 in x").unwrap().term;
    assert_eq!(excerpt(term, 100), "let !x : integer = f 1 2 3 4 5 6 7 8 in x");
    assert_eq!(excerpt(term, 7), "let !x : integer = f 1 2 … in …");
}

/// The example in the appendix on serialisation of the Plutus Core specification.
#[test]
fn flat_matches_the_specification() {
    let arena = Arena::new();
    let text = "(program 5.0.2 [[(builtin indexByteString) (con bytestring #1a5f783625ee8c)] (con integer 54321)])";
    let flat = write(&parse(&arena, text).unwrap(), Encoding::Flat).unwrap();
    assert_eq!(hex::encode(flat), "0500023371c911071a5f783625ee8c004838b40181");
}

/// The bits are worked out from upstream's declarations, not from our encoder.
#[test]
fn dumps_are_tagged_as_upstream_derives_them() {
    let arena = Arena::new();
    let dump = |text, language| {
        hex::encode(
            write(&parse_as(&arena, text, language).unwrap(), Encoding::Dump(language)).unwrap(),
        )
    };
    // `Error` is 1011 in PIR and 1000 in PLC; then a built-in type 100, [unit] 1 0011 0, padding.
    assert_eq!(dump("(error (con unit))", Language::Pir), "010100b931");
    assert_eq!(dump("(error (con unit))", Language::Plc), "0101008931");
    assert_eq!(dump("(lam x x)", Language::Uplc), "0101002101780000010178000101");
}

#[test]
fn the_content_gives_the_encoding() {
    let arena = Arena::new();
    let program = parse(&arena, "(program 1.0.0 (lam x (con string \"é\")))").unwrap();
    let script = Script::of(&program).unwrap();
    let text = String::from_utf8(write(&program, Encoding::Classic).unwrap()).unwrap();
    let (hex, envelope) = (hex::encode(script.cbor()), script.envelope(PlutusVersion::V2));
    let mut contents = vec![script.flat().to_vec(), script.cbor().to_vec()];
    contents.push(write(&program, Encoding::Dump(Language::Uplc)).unwrap());
    let texts =
        [text, format!("\n0x{}\n", hex.to_uppercase()), hex::encode(script.flat()), envelope];
    for text in texts.map(|text| text.replace('\n', "\r\n").replace("  ", "\t")) {
        for text in [format!("\u{feff}{text}"), text] {
            contents.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            contents.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            contents.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
            contents.push(text.into_bytes());
        }
    }
    for (content, name) in contents.iter().flat_map(|content| [(content, "a"), (content, "a.UPLC")])
    {
        let loaded = file(&arena, name, content).unwrap_or_else(|error| panic!("{error}"));
        assert!(loaded.program.term.alpha_eq(program.term));
        assert!(loaded.script.is_none_or(|read| read.cbor() == script.cbor()));
    }
}

#[test]
fn faulty_files_are_refused_with_their_cause() {
    for (content, cause) in [
        (&b" \n"[..], "empty"),
        (b"(con string \"\xe9\")", "not UTF-8"),
        (b"\x01\x00\x00\x23", "ends too soon"),
        (b"\x01\x00\x00\x61\x00", "more bytes follow"),
        (b"\x5b\xff\xff\xff\xff\xff\xff\xff\xff\x01\x00\x00", "cut short"),
        (b"460100002001a", "odd number"),
        (b"{\"cborHex\": 1", "not valid JSON"),
        (b"{\"type\": \"Tx BabbageEra\", \"cborHex\": \"80\"}", "not Plutus"),
    ] {
        let error = file(&Arena::new(), "a", content).unwrap_err().to_string();
        assert!(error.starts_with("a: ") && error.contains(cause), "{error}");
    }
}

/// The always-succeeding script that `cardano-cli`'s examples use has this well-known hash.
#[test]
fn a_blueprint_is_checked_against_its_hashes() {
    let hash = "67f33146617a5e61936081db3b2117cbf59bd2123748f58ac9678656";
    let text = format!(
        r##"{{"validators": [
          {{"title": "a.spend", "compiledCode": "4d01000033222220051200120011", "hash": "{hash}",
            "redeemer": {{"schema": {{"$ref": "#/definitions/m~1R"}}}}}},
          {{"title": "b.mint", "compiledCode": "4401000061"}}],
          "definitions": {{"m/R": {{"dataType": "list", "items": {{"dataType": "bytes"}}}}}}}}"##
    );
    let blueprint = Blueprint::parse(&text).unwrap();
    let validator = blueprint.validator(Some("a")).unwrap();
    assert_eq!(validator.script.version, Some(PlutusVersion::V1));
    assert_eq!(validator.redeemer, Some(Schema::Reference("m/R".into())));
    assert_eq!(blueprint.definitions["m/R"], Schema::List(Box::new(Schema::Bytes)));
    assert!(blueprint.validator(None).unwrap_err().to_string().contains("a.spend, b.mint"));
    let error = Blueprint::parse(&text.replace("67f3", "67f4")).unwrap_err().to_string();
    assert!(error.contains("validator `a.spend`: `hash` is 67f4"), "{error}");
}

#[test]
fn an_argument_is_a_term_or_cbor_or_json() {
    let arena = Arena::new();
    let read = |text| parse_argument(&arena, text, Language::Uplc).map(classic);
    for text in [
        "(con data (Constr 1 [I 18446744073709551616, Map [(B #ff, List [])]]))",
        "Constr 1 [I 18446744073709551616, Map [(B #ff, List [])]]",
        "0xD87A9FC249010000000000000000A141FF80FF",
        r#"{"fields": [{"int": 18446744073709551616},
            {"map": [{"v": {"list": []}, "k": {"bytes": "FF"}}]}], "constructor": 1}"#,
    ] {
        let expected = "(con data (Constr 1 [I 18446744073709551616, Map [(B #ff, List [])]]))";
        assert_eq!(read(text).unwrap(), expected);
    }
    assert!(read("42").unwrap_err().to_string().contains("(con integer 42)"));
    assert!(read("9bffffffffffffffff").unwrap_err().to_string().contains("ends too soon"));
    assert!(read(r#"{"int": 1, "int": 2}"#).unwrap_err().to_string().contains("conflicts"));
}

#[test]
fn data_is_serialised_as_on_chain() {
    let arena = Arena::new();
    let long = format!("5f5840{}41abff", "ab".repeat(64));
    for (text, cbor) in [
        ("Constr 6 []", "d87f80"),
        ("Constr 7 [I -1]", "d905009f20ff"),
        ("Constr 128 []", "d86682188080"),
        ("Map [(I 1, I 1), (I 1, I 2)]", "a201010102"),
        ("I -18446744073709551616", "3bffffffffffffffff"),
        ("I -18446744073709551617", "c349010000000000000000"),
        (&format!("B #{}", "ab".repeat(65)), &long),
    ] {
        let data = data::from_cbor(&arena, &decode_hex(cbor).unwrap()).unwrap();
        assert_eq!(
            (data.to_string().as_str(), hex::encode(data::to_cbor(&data)).as_str()),
            (text, cbor)
        );
    }
}

#[test]
fn deep_nesting_fits_a_small_stack() {
    const DEPTH: usize = 100_000;
    let nest =
        |open: &str, core: &str, close: &str| open.repeat(DEPTH) + core + &close.repeat(DEPTH);
    let texts = [
        nest("(lam x [x ", "x", "])"),
        nest("(", "1", ")"),
        nest("let !x : unit = ", "()", " in x"),
        format!("error {{{}}}", nest("(", "unit", " -> unit)")),
        format!("(con data ({}))", nest("List [", "I 1", "]")),
    ];
    let check = move || {
        for text in texts {
            let arena = Arena::new();
            let program = parse(&arena, &text).unwrap();
            let name = if matches!(program.term, AnyTerm::Typed(_)) { "a.pir" } else { "a.uplc" };
            for encoding in [Encoding::Classic, Encoding::Readable, Encoding::Flat] {
                let bytes = write(&program, encoding).unwrap();
                assert!(bytes.len() < 500 * DEPTH);
                assert!(file(&arena, name, &bytes).unwrap().program.term.alpha_eq(program.term));
            }
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn what_cannot_be_read_back_is_not_written() {
    let arena = Arena::new();
    let mut old = Program::new(arena.uplc(uplc::Node::Constr(0, &[])));
    old.version = crate::ast::Version::V1_0_0;
    let free = Program::new(arena.uplc(uplc::Node::Var(arena.name("x"))));
    let typed = Program::new(arena.pir(pir::Node::Builtin(crate::ast::Builtin::Trace)));
    for (program, cause) in
        [(old, "needs version"), (free, "free variable `x`"), (typed, "only UPLC")]
    {
        assert!(write(&program, Encoding::Cbor).unwrap_err().to_string().contains(cause));
    }
}
