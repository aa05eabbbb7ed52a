//! Past a limit, a command refuses within its cap on memory and time.

use crate::{IDENTITY, Sandbox, nest};
use std::fs::File;

/// `step`, in which `x` is free, applied this many times to `start`.
fn iterated(times: usize, step: &str, start: &str) -> String {
    format!("[(lam f {}) (lam x {step})]", nest(times, "[f ", start, "]"))
}

#[test]
fn a_huge_file_is_not_read() {
    let sandbox = Sandbox::with_memory(64);
    sandbox.write("a.uplc", IDENTITY).write("trace/00-source.uplc", IDENTITY);
    for name in ["huge", "trace/01-inline.uplc", "agda/src/Pass000/AST.agda"] {
        sandbox.write(name, "");
        File::create(sandbox.path(name)).unwrap().set_len(2 << 30).unwrap();
    }
    for line in [
        "assay typecheck huge",
        "assay certify trace",
        "assay certify agda",
        "assay diff a.uplc huge",
        "assay diff a.uplc a.uplc --inputs huge",
        "assay eval a.uplc --arg @huge",
        "assay eval a.uplc --cost-model huge",
    ] {
        sandbox.expect(line, 2, "over the limit of 256 MiB");
    }
    for line in ["assay verify huge", "assay export-coq huge -o coq"] {
        sandbox.expect(line, 2, "over the limit of 1024 MiB");
    }
}

#[test]
fn an_endless_file_is_not_read_to_its_end() {
    let sandbox = Sandbox::with_memory(2200);
    sandbox.expect("assay eval /dev/zero", 2, "over the limit of 256 MiB");
    sandbox.expect("assay verify /dev/zero", 2, "over the limit of 1024 MiB");
}

#[test]
fn a_length_that_lies_reserves_nothing() {
    let sandbox = Sandbox::with_memory(64);
    sandbox.write("a.uplc", IDENTITY);
    // Bytes, a list, a map, a constructor's fields and a big number, each of 2^63 - 1 items.
    for head in ["5b", "9b", "bb", "d8799b", "c25b"] {
        let cbor = format!("{head}7fffffffffffffff00");
        sandbox.expect(&format!("assay eval a.uplc --arg {cbor}"), 2, "the CBOR ends too soon");
        sandbox.write("data.hex", format!("0100004c01{:02x}{cbor}0001", cbor.len() / 2));
        sandbox.expect("assay eval data.hex", 2, "the CBOR ends too soon");
    }
    sandbox.write("wrapper.hex", "5b7fffffffffffffff01000061");
    sandbox.expect("assay eval wrapper.hex", 2, "the script's CBOR byte string is cut short");
    sandbox.write("chunk.hex", "0100004881ff0102");
    sandbox.expect("assay eval chunk.hex", 2, "the flat encoding ends too soon");
    // A Zstandard frame that claims to hold 2^62 bytes.
    sandbox.write("a.cert", hex::decode("28b52ffde000000000000000400900007b").unwrap());
    sandbox.expect("assay verify a.cert", 2, "the certificate is damaged");
}

#[test]
fn nesting_has_a_limit() {
    const LEVELS: usize = 6_000_000;
    let sandbox = Sandbox::with_memory(2048);
    sandbox.write("delays.flat", [vec![1, 0, 0], vec![0x11; LEVELS / 2], vec![0x61]].concat());
    // The reader does not recurse here, but whatever walks the tree would.
    sandbox.write("arguments.uplc", format!("(lam x [{}])", "x ".repeat(LEVELS)));
    for file in ["delays.flat", "arguments.uplc"] {
        let line = format!("assay convert {file} --to classic");
        sandbox.expect(&line, 2, "nested deeper than the limit of 5000000 levels");
    }
}

#[test]
fn the_number_of_nodes_has_a_limit() {
    let sandbox = Sandbox::with_memory(2048);
    // In a list of units, each bit is an item.
    sandbox
        .write("units.flat", [hex::decode("0100004bd66f").unwrap(), vec![0xff; 5 << 20]].concat());
    sandbox.expect("assay eval units.flat", 2, "more than the limit of 32000000 nodes");
}

#[test]
fn an_integer_has_a_limit() {
    let sandbox = Sandbox::new();
    let chunks = format!("5840{}", "ff".repeat(64)).repeat(70_000);
    sandbox.write("a.uplc", format!("(con integer {})", "9".repeat(11_000_000)));
    sandbox.write("b.uplc", format!("(con data #c25f{chunks}ff)"));
    sandbox.write("c.flat", [vec![1, 0, 0, 0x48, 0x3f], vec![0xff; 5 << 20]].concat());
    for file in ["a.uplc", "b.uplc", "c.flat"] {
        sandbox.expect(&format!("assay eval {file}"), 2, "more than the limit of 33554432 bits");
    }
}

#[test]
fn a_type_whose_normal_form_is_exponential_is_refused() {
    let sandbox = Sandbox::new();
    let doubled = nest(60, "[twice ", "(con unit)", "]");
    let ty = format!("[(lam twice (fun (type) (type)) {doubled}) (lam a (type) (fun a a))]");
    sandbox.write("a.pir", format!("(lam x {ty} x)"));
    for line in ["typecheck a.pir", "compile a.pir", "certify a.pir a.pir", "diff a.pir a.pir"] {
        sandbox.expect(&format!("assay {line}"), 2, "the types are too large");
    }
}

#[test]
fn search_gives_up_on_a_long_computation() {
    let sandbox = Sandbox::new();
    let doubling = nest(40, "[(lam f ", "[f y]", ") (lam x [f [f x]])]");
    sandbox
        .write("a.uplc", format!("(lam y [(lam f {doubling}) (lam x x)])"))
        .write("b.uplc", IDENTITY);
    sandbox.expect("assay certify a.uplc b.uplc --samples 0", 3, "search reached its bound");
}

#[test]
fn evaluation_stops_at_its_limits() {
    let sandbox = Sandbox::with_memory(1536);
    sandbox.write("loop.uplc", "[(lam x [x x]) (lam x [x x])]");
    sandbox.expect("assay eval loop.uplc", 1, "the program may loop");
    sandbox.expect("assay diff loop.uplc loop.uplc", 3, "ran out of steps");
    sandbox.write("grow.uplc", iterated(60, "[(builtin appendString) x x]", r#"(con string "a")"#));
    sandbox.expect("assay eval grow.uplc", 1, "no result within");
}

#[test]
fn a_result_that_would_blow_up_is_not_printed() {
    let sandbox = Sandbox::with_memory(1536);
    let name = "x".repeat(100_000);
    sandbox.write("shared.uplc", iterated(60, "(constr 0 x x)", "(constr 0)"));
    sandbox.write("names.uplc", iterated(20, "(constr 0 x x)", &format!("(lam {name} {name})")));
    for file in ["shared.uplc", "names.uplc"] {
        sandbox.expect(&format!("assay eval {file}"), 1, "the result cannot be printed");
    }
}

#[test]
fn a_long_name_is_cut_and_stays_distinct() {
    let sandbox = Sandbox::new();
    let (name, mentions) = ("x".repeat(1_000_000), "x-1 x-2 ".repeat(5000));
    sandbox.write("a.uplc", format!("(lam {name}-1 (lam {name}y-2 (constr 0 {mentions})))"));
    let flat = sandbox.expect("assay convert a.uplc --to hex", 0, "");
    for (format, file) in [("classic", "b.uplc"), ("readable", "b.uplc"), ("flat", "b.uplc-flat")] {
        let line = format!("assay convert a.uplc --to {format} -o {file}");
        assert_eq!(sandbox.run(&format!("{line}; assay convert {file} --to hex")), flat);
    }
}

#[test]
fn a_message_shows_only_the_ends_of_a_long_integer() {
    let sandbox = Sandbox::new();
    sandbox.write("a.uplc", format!("(force (con integer 12{}34))", "0".repeat(10_000)));
    let zeros = "0".repeat(62);
    sandbox.expect("assay eval a.uplc", 1, &format!(" 12{zeros}…{zeros}34\n"));
}

#[test]
fn an_optimiser_that_writes_without_end_is_stopped() {
    let sandbox = Sandbox::new();
    // The file has no content, so the test does not fill the disk.
    sandbox.write("flood", "truncate -s 300M \"$1\"; sleep 600");
    let fuzz = "assay fuzz --command 'sh flood {out}' --programs 1 --size 1 --timeout 600";
    sandbox.expect(fuzz, 1, "over the limit of 256 MiB");
}
