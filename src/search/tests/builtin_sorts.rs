//! What simulations take to be true of the builtins, against the evaluator.

use crate::ast::{AnyTerm, Arena, Builtin, Constant, Language, uplc};
use crate::eval::{Folded, fold};
use crate::format::parse_as;
use crate::kernel::simulate::{Head, Sort, Sorts, is_total, signature};

const POOL: [&str; 14] = [
    "integer 0",
    "integer 1",
    "integer -7",
    "integer 18446744073709551616",
    "bytestring #",
    "bytestring #61",
    "string \"a\"",
    "bool True",
    "unit ()",
    "data (I 1)",
    "data (Constr 0 [B #])",
    "(list data) [I 1]",
    "(list integer) []",
    "(pair integer bool) (1, True)",
];

fn has(sorts: &mut Sorts, sort: Sort, constant: &Constant<'_>) -> bool {
    let own = match constant {
        Constant::Integer(_) => Sort::INTEGER,
        Constant::Data(_) => Sort::DATA,
        Constant::Bool(_) => sorts.boolean(),
        Constant::ByteString(_) => sorts.headed(Head::Bytes),
        Constant::String(_) => sorts.headed(Head::Text),
        _ => Sort::ANY,
    };
    sorts.is_within(own, sort)
}

#[test]
fn a_call_that_succeeds_has_its_signature_and_a_total_builtin_succeeds() {
    let (arena, mut sorts) = (Arena::new(), Sorts::new(usize::MAX));
    let key = format!("bytestring #{}", "58".repeat(32));
    let (proof, huge) =
        (format!("bytestring #{}", "01".repeat(64)), format!("integer 1{}", "0".repeat(80_000)));
    let long = format!("bytestring #{}", "00".repeat(70_000));
    let constant = |text: &str| {
        let program = parse_as(&arena, &format!("(con {text})"), Language::Uplc).unwrap();
        let AnyTerm::Untyped(term) = program.term else { unreachable!() };
        let uplc::Node::Constant(constant) = *term.node() else { unreachable!() };
        constant
    };
    let pool: Vec<_> = POOL.into_iter().chain([&*key, &*proof]).map(constant).collect();
    let large = [constant(&huge), constant(&long)];
    for &builtin in Builtin::ALL {
        let (stated, mut successes) = (signature(&mut sorts, builtin), 0);
        if stated.result == Sort::ANY {
            continue;
        }
        let pool: Vec<_> =
            pool.iter().chain(large.iter().filter(|_| is_total(builtin, false))).copied().collect();
        let longer = |calls: Vec<Vec<_>>, _| {
            calls
                .iter()
                .flat_map(|call| pool.iter().map(|&last| [&call[..], &[last]].concat()))
                .collect()
        };
        for call in (0..builtin.arity()).fold(vec![Vec::new()], longer) {
            let fits =
                call.iter().zip(&stated.arguments).all(|(it, &sort)| has(&mut sorts, sort, it));
            match fold(&arena, builtin, &call, &mut 0) {
                Folded::Value(result) => {
                    assert!(fits && has(&mut sorts, stated.result, &result), "{}", builtin.name());
                    successes += 1;
                }
                _ => assert!(!(fits && is_total(builtin, true)), "{}", builtin.name()),
            }
        }
        // No call here has a key of secp256k1.
        assert!(successes > 0 || builtin.name().contains("Secp"), "{}", builtin.name());
    }
}
