use super::{Certificate, Ends, Invalid, links};
use crate::ast::{Arena, DatatypeStyle, Pass};
use crate::certify::{self, Assumption, Options, Trace};
use crate::eval::Observe;
use crate::format::{self, PlutusVersion, Script};
use crate::testing::{self, Sampling};
use quickcheck::{Arbitrary, Gen};
use serde_json::Value;

/// Five steps from PIR to UPLC, which between them use every kind of link but `absurd`.
fn fixture() -> Certificate {
    Certificate::from_bytes(include_bytes!("../../tests/fixtures/version-1.cert")).unwrap()
}

fn certificate(
    arena: &Arena,
    texts: &[&str],
    options: &Options,
) -> Result<Certificate, certify::NoCertificate> {
    let mut programs = texts.iter().map(|text| format::parse(arena, text).unwrap());
    let mut trace = Trace::new(programs.next().unwrap());
    trace.extend(programs.map(|program| (Pass::Auto, program)));
    Certificate::new(&trace, &certify::trace(&trace, options).unwrap())
}

fn options() -> Options {
    let sampling = Sampling { samples: 0, ..Sampling::default() };
    Options {
        observe: Observe::Outcome,
        assumptions: vec![Assumption::WellTyped],
        sampling,
        ..Options::default()
    }
}

/// A new certificate for the fixture's programs.
fn example(arena: &Arena) -> Certificate {
    let programs = fixture().0.programs;
    let texts: Vec<_> = programs.iter().map(|program| program.text.as_str()).collect();
    certificate(arena, &texts, &options()).unwrap()
}

#[test]
fn a_file_of_version_1_still_verifies() {
    let fixture = fixture();
    let established = fixture.verify(&Ends::default()).unwrap();
    assert_eq!(
        (established.steps, &established.assumptions[..]),
        (5, &[Assumption::WellTyped][..])
    );
    let words = fixture
        .0
        .steps
        .iter()
        .flat_map(|step| step.links.split(' ').filter_map(|word| word.split('.').next()));
    assert_eq!(
        words.collect::<std::collections::BTreeSet<_>>().len(),
        18,
        "the fixture must pin every kind of link"
    );
    for step in &fixture.0.steps {
        assert_eq!(links::write(&links::read(&step.links).unwrap()), step.links);
    }
}

#[test]
fn so_does_one_with_the_last_kind_of_link() {
    let certificate =
        Certificate::from_bytes(include_bytes!("../../tests/fixtures/version-1-absurd.cert"));
    let certificate = certificate.unwrap();
    assert!(certificate.0.steps[0].links.contains("absurd.b"));
    assert_eq!(certificate.verify(&Ends::default()).unwrap().assumptions, [Assumption::WellTyped]);
}

/// Its first step replaces a datatype, and its last is in another style than the one between.
#[test]
fn so_does_one_that_changes_style_after_a_replacement() {
    let bytes = include_bytes!("../../tests/fixtures/version-1-replaced.cert");
    let mut certificate = Certificate::from_bytes(bytes).unwrap();
    assert!(certificate.establish(|_, _| {}).is_err());
    let established = certificate.verify(&Ends::default()).unwrap();
    assert_eq!(established.datatypes, Some(DatatypeStyle::Scott));
    assert!(established.to_string().contains("from step 1 on, new derivations"), "{established}");
    certificate.0.steps[1].pass = "rename".into();
    assert_eq!(certificate.verify(&Ends::default()).unwrap().renewed_from, Some(1));
    let mut garbled = certificate.clone();
    garbled.0.steps[1].links += " nonsense";
    assert!(garbled.verify(&Ends::default()).is_err());
    assert_eq!(certificate.to_coq().unwrap().steps(), 3);
    let last = &mut certificate.0.programs[3].text;
    *last = last.replace("(con integer 2)", "(con integer 3)");
    assert!(certificate.verify(&Ends::default()).is_err());
}

#[test]
fn the_same_trace_gives_the_same_bytes() {
    assert_eq!(example(&Arena::new()).to_bytes(), example(&Arena::new()).to_bytes());
}

#[test]
fn the_ends_must_be_the_given_ones() {
    let arena = Arena::new();
    let certificate = example(&arena);
    let [source, other_source, other_script, script] =
        [0, 1, 3, 4].map(|n| format::parse(&arena, &certificate.0.programs[n].text).unwrap());
    let [bytes, other_bytes] = [script, other_script].map(|program| Script::of(&program).unwrap());
    let [hash, other_hash] =
        [&bytes, &other_bytes].map(|bytes| Some(bytes.hash(PlutusVersion::V3)));
    let right = Ends {
        source: Some(source),
        script: Some(script),
        script_bytes: Some(bytes),
        hash,
        ..Ends::default()
    };
    let verify = |ends| certificate.verify(&ends);
    assert!(verify(right.clone()).is_ok() && verify(Ends { hash, ..Ends::default() }).is_ok());
    assert!(matches!(
        verify(Ends { source: Some(other_source), ..right.clone() }),
        Err(Invalid::Source)
    ));
    assert!(matches!(
        verify(Ends { script: Some(other_script), ..right.clone() }),
        Err(Invalid::Script)
    ));
    assert!(matches!(
        verify(Ends { script_bytes: Some(other_bytes), hash: other_hash, ..right.clone() }),
        Err(Invalid::Script)
    ));
    assert!(matches!(verify(Ends { hash: other_hash, ..right }), Err(Invalid::Hash)));
    assert!(matches!(verify(Ends { hash: other_hash, ..Ends::default() }), Err(Invalid::Hash)));
}

#[test]
fn it_cannot_claim_more_than_it_shows() {
    let honest = example(&Arena::new());
    let edits: [fn(&mut super::Contents); 6] = [
        |contents| contents.observe = Observe::Exact,
        |contents| contents.assumptions.clear(),
        |contents| contents.source_hash = "00".into(),
        |contents| contents.script_hashes.values_mut().for_each(|hash| *hash = "00".into()),
        |contents| contents.programs.push(contents.programs[0].clone()),
        |contents| {
            (contents.steps, contents.programs) = (Vec::new(), contents.programs[..1].to_vec())
        },
    ];
    for (number, edit) in edits.into_iter().enumerate() {
        let mut forged = honest.clone();
        edit(&mut forged.0);
        assert!(forged.verify(&Ends::default()).is_err(), "edit {number}");
    }
}

#[test]
fn a_trace_cannot_change_representation_or_gain_types_on_the_way() {
    let declared = "let data B | match where T : B F : B in T";
    let (scott, sum) = (r"/\r -> \(t : r) (f : r) -> t", "constr (sop [] []) 0 []");
    assert!(certificate(&Arena::new(), &[declared, scott], &options()).is_ok());
    assert!(certificate(&Arena::new(), &[declared, sum], &options()).is_ok());
    assert!(certificate(&Arena::new(), &[scott, declared, sum], &options()).is_err());
    let through_types =
        [r"\c -> force ifThenElse c 1 1", r"\(c : bool) -> ifThenElse {integer} c 1 1", r"\c -> 1"];
    assert!(certificate(&Arena::new(), &through_types[1..], &options()).is_ok());
    assert!(certificate(&Arena::new(), &through_types, &options()).is_err());
}

/// Replaces, drops or repeats a few words or characters of a string somewhere in `json`, or an
/// item of an array.
fn mutate(json: &mut Value, dice: &mut Gen) {
    fn shuffle<T: Clone>(items: &mut Vec<T>, dice: &mut Gen) {
        let [to, from] = [(); 2].map(|()| usize::arbitrary(dice) % items.len());
        match u8::arbitrary(dice) % 4 {
            0 => drop(items.remove(to)),
            1 => items.insert(to, items[from].clone()),
            _ => items[to] = items[from].clone(),
        }
    }
    let position = usize::arbitrary(dice);
    match json {
        Value::Object(fields) => {
            let bulky = ["programs", "steps", "text", "links"]
                .iter()
                .filter(|name| fields.contains_key(**name));
            let names: Vec<String> = bulky
                .flat_map(|name| vec![(*name).to_owned(); 8])
                .chain(fields.keys().cloned())
                .collect();
            names
                .get(position % names.len().max(1))
                .into_iter()
                .for_each(|name| mutate(&mut fields[name], dice));
        }
        Value::Array(items) if !items.is_empty() && position % 7 == 0 => shuffle(items, dice),
        Value::Array(items) if !items.is_empty() => {
            let position = position % items.len();
            mutate(&mut items[position], dice);
        }
        Value::String(text) if !text.is_empty() => {
            let mut words: Vec<_> = text.split_inclusive([' ', '.', '(', ')', '[', ']']).collect();
            words.push("18446744073709551615 ");
            shuffle(&mut words, dice);
            *text = words.concat().trim_end_matches("18446744073709551615 ").to_owned();
        }
        other => *other = Value::from(u8::arbitrary(dice)),
    }
}

#[test]
fn no_mutation_verifies_a_false_claim() {
    let arena = Arena::new();
    let honest = example(&arena);
    let (bytes, json) = (honest.to_bytes(), serde_json::to_value(&honest.0).unwrap());
    let (mut dice, mut invalid) = (Gen::from_size_and_seed(1000, 0), 0);
    for round in 0..6000 {
        let mutant = if round % 3 == 0 {
            let (mut bytes, position) = (bytes.clone(), usize::arbitrary(&mut dice) % bytes.len());
            bytes[position] ^= u8::arbitrary(&mut dice).max(1);
            bytes.truncate(if round % 30 == 0 { position } else { usize::MAX });
            bytes
        } else {
            let mut json = json.clone();
            mutate(&mut json, &mut dice);
            serde_json::to_vec(&json).unwrap()
        };
        let Ok(mut mutant) = Certificate::from_bytes(&mutant) else { continue };
        // A forger would mend the hashes.
        mutant.0.source_hash =
            mutant.0.programs.first().map(super::Stored::hash).unwrap_or_default();
        mutant.0.script_hashes.clear();
        let Ok(established) = mutant.verify(&Ends::default()) else {
            invalid += 1;
            continue;
        };
        let ends = |certificate: &Certificate| {
            [0, certificate.0.steps.len()].map(|end| certificate.0.programs[end].text.clone())
        };
        if ends(&mutant) != ends(&honest) {
            let [source, script] = ends(&mutant).map(|text| format::parse(&arena, &text).unwrap());
            let sampling = Sampling {
                samples: 50,
                observe: established.observe,
                datatypes: established.datatypes,
                ..Sampling::default()
            };
            assert_ne!(
                testing::compare(&source, &script, &sampling).verdict,
                testing::Verdict::Refuted,
                "{mutant:?}"
            );
        }
        assert_eq!(
            (established.observe, established.assumptions),
            (Observe::Outcome, vec![Assumption::WellTyped])
        );
    }
    assert!(invalid > 1500, "only {invalid} mutants reached the verifier and failed");
}
