//! Turns the code generator's names back into those of the source.

/// What starts the name of a function that checks the form of `Data`. Its type follows, in hex.
const DECODER: &str = "__expect_app_";

/// The name without what makes it unique, which Assay's printer adds again where two would clash.
pub fn as_in_source(name: &str) -> String {
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    let words = match words[..] {
        _ if name.starts_with(DECODER) => return decoder(&words),
        ["", "", ..] => without_numbers(&words),
        // Only the last is the generator's: `token_id_2` may be the source's own name.
        [ref own @ .., "id", number] if !own.is_empty() && is_number(number) => own.to_vec(),
        _ => words,
    };
    let name = words.join("_");
    match name.trim_matches('_') {
        name if name.starts_with(|c: char| c.is_ascii_alphabetic()) => name.into(),
        "" => "unused".into(),
        name => format!("v{name}"),
    }
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// For a name that the generator made up, from a place in the source and a path into a value.
fn without_numbers<'w>(mut words: &[&'w str]) -> Vec<&'w str> {
    let mut kept = Vec::new();
    while let [word, rest @ ..] = words {
        words = match (*word, rest) {
            ("span", [start, end, rest @ ..]) if is_number(start) && is_number(end) => rest,
            ("id", [number, rest @ ..]) if is_number(number) => rest,
            ("" | "var" | "wrapped", _) => rest,
            _ => {
                kept.push(match *word {
                    "unconstrfields" => "fields",
                    "extractfield" => "head",
                    word => word,
                });
                rest
            }
        };
    }
    kept
}

/// `expect_`, and the names of the types without those of their modules. Each is written as its
/// length and its bytes in hex.
fn decoder(words: &[&str]) -> String {
    let texts = words.windows(2).filter_map(|pair| {
        let bytes = plutus_assay::format::decode_hex(pair[1]).ok()?;
        String::from_utf8(bytes).ok().filter(|text| pair[0].parse() == Ok(text.len()))
    });
    let types = texts.filter(|text| text.starts_with(|c: char| c.is_ascii_uppercase()));
    types.fold("expect".into(), |name, text| name + "_" + &text)
}

#[test]
fn names_lose_only_what_the_generator_added() {
    for (generated, shown) in [
        ("signatories_id_26", "signatories"),
        ("token_id_2_id_7", "token_id_2"),
        ("id_id_3", "id"),
        ("__context___id_1", "context"),
        ("aiken/collection/list_has_data", "aiken_collection_list_has_data"),
        ("__subject_var_span_533_537_id_208_unconstrfields_extractfield", "subject_fields_head"),
        ("__tail_list_wrapped", "tail_list"),
        ("__expect_app_0__6_4f7074696f6e_1_app_4_68746c63_4_53776170_0", "expect_Option_Swap"),
        ("1st_arg_id_4", "v1st_arg"),
        ("_", "unused"),
    ] {
        assert_eq!(as_in_source(generated), shown);
    }
}
