//! What simulations prove, and for each a near miss that has none.

use super::{CHAIN, OUTCOME, Setting, UPLC, record};
use crate::ast::{DatatypeStyle, Pass};
use crate::format::PlutusVersion::{self, V2, V3};
use crate::kernel::simulate::{self, Domain, Handler, Move, Outline, Simulation};
use crate::kernel::{Evidence, Refusal};
use crate::ledger::Purpose;
use crate::search::simulate::{Grounds, find};

/// The first move that the kernel refuses, and why.
pub(super) type Refused = Option<(Option<Move>, Refusal)>;

/// Spells out the shorthands of these tests.
fn expand(text: &str) -> String {
    let words = [
        ("IF", "force ifThenElse"),
        ("MATCH", "force (force chooseList)"),
        ("HEAD", "force headList"),
        ("TAIL", "force tailList"),
        ("FST", "force (force fstPair)"),
        ("SND", "force (force sndPair)"),
        ("FIX", r"(\loop -> loop loop)"),
    ];
    words.iter().fold(text.to_owned(), |text, (word, meaning)| text.replace(word, meaning))
}

impl Setting {
    pub(super) fn simulation(self, grounds: Grounds<'_>, texts: [&str; 2]) -> Option<Simulation> {
        let [before, after] = texts.map(expand);
        self.claim([&before, &after], |claim| {
            find(claim, grounds, DatatypeStyle::default()).ok().map(|it| it.simulation)
        })
    }

    pub(super) fn refusal(self, texts: [&str; 2], simulation: &Simulation) -> Refused {
        let ([before, after], mut last) = (texts.map(expand), None);
        record::note(self, [&before, &after], Evidence::Simulation(simulation.clone()));
        let followed = self.claim([&before, &after], |claim| {
            simulate::follow(claim, simulation, |_, chosen| last = Some(chosen.clone()))
        });
        followed.err().map(|refusal| (last, refusal))
    }

    #[track_caller]
    pub(super) fn simulates(self, grounds: Grounds<'_>, texts: [&str; 2]) -> Simulation {
        let found = self.simulation(grounds, texts).unwrap_or_else(|| panic!("none for {texts:?}"));
        assert_eq!(self.refusal(texts, &found), None, "{texts:?}");
        found
    }

    /// The pair has a simulation. With one piece of `after` replaced, it has none and that one fails.
    #[track_caller]
    pub(super) fn tells(
        self,
        grounds: Grounds<'_>,
        texts: [&str; 2],
        [old, new]: [&str; 2],
    ) -> Refused {
        assert!(texts[1].contains(old));
        let (found, wrong) = (self.simulates(grounds, texts), texts[1].replacen(old, new, 1));
        assert!(self.simulation(grounds, [texts[0], &wrong]).is_none(), "{wrong} has a simulation");
        let refused = self.refusal([texts[0], &wrong], &found);
        assert!(refused.is_some(), "{wrong} passes");
        refused
    }
}

pub(super) const PLAIN: Grounds<'_> = Grounds { domain: None, small_values: false };
const SMALL: Grounds<'_> = Grounds { small_values: true, ..PLAIN };

#[track_caller]
fn law(before: &str, after: &str, slip: [&str; 2]) {
    OUTCOME.tells(PLAIN, [before, after], slip);
}

#[test]
fn casts_cancel_if_the_operand_is_known_to_fit() {
    law(r"\d -> unIData d", r"\d -> unIData (iData (unIData d))", ["(unIData d)", "d"]);
    law(r"\d -> (\n -> d) (unBData d)", r"\d -> bData (unBData d)", ["bData (", "iData ("]);
    law(
        r"\d -> unListData d",
        r"\d -> unListData (listData (unListData d))",
        ["unListData (listData", "unMapData (mapData"],
    );
    law(
        r"\d -> HEAD (unMapData d)",
        r"\d -> (\p -> mkPairData (FST p) (SND p)) (HEAD (unMapData d))",
        ["SND", "FST"],
    );
    law(
        r"\d -> unListData d",
        r"\d -> SND (unConstrData (constrData 3 (unListData d)))",
        ["3", "-3"],
    );
}

#[test]
fn a_builtin_that_accepted_a_value_tells_what_it_is() {
    law(r"\n -> addInteger n 1", r"\n -> (\d -> addInteger n 1) (iData n)", ["iData", "bData"]);
}

#[test]
fn a_test_that_passed_tells_what_a_value_is() {
    let read = |nil: &str, cons: &str| {
        format!(r"\d -> (\l -> force (MATCH l (delay {nil}) (delay {cons}))) (unMapData d)")
    };
    let dropped = r"((\u -> 1) (SND (HEAD l)))";
    law(&read("0", "1"), &read("0", dropped), ["HEAD l", "HEAD (TAIL l)"]);
}

#[test]
fn case_on_a_constant_is_a_test() {
    let less = r"\a b -> force (IF (lessThanInteger a b) (delay 1) (delay 2))";
    law(less, r"\a b -> case (lessThanInteger a b) [2, 1]", ["2, 1", "1, 2"]);
    let list = r"\d -> (\l -> force (MATCH l (delay d) (delay (HEAD l)))) (unListData d)";
    law(list, r"\d -> case (unListData d) [\h t -> h, d]", ["-> h", "-> t"]);
    let tag = r"\d -> (\t -> force (IF (equalsInteger t 1) (delay 7) (delay error))) (FST (unConstrData d))";
    law(tag, r"\d -> case (FST (unConstrData d)) [error, 7]", ["7]", "7, 7]"]);
}

#[test]
fn a_comparison_may_be_flipped() {
    law(
        r"\a b -> lessThanInteger b a",
        r"\a b -> IF (lessThanEqualsInteger a b) False True",
        ["Integer a b", "Integer b a"],
    );
}

#[test]
fn equal_integers_are_equal_data() {
    let data = r"\a b -> equalsData (iData (unIData a)) (iData (unIData b))";
    law(data, r"\a b -> equalsInteger (unIData a) (unIData b)", ["unIData b", "unIData a"]);
}

#[test]
fn dropping_items_is_taking_tails() {
    law(
        r"\d -> HEAD (TAIL (TAIL (unListData d)))",
        r"\d -> HEAD (force dropList 2 (unListData d))",
        ["2", "1"],
    );
}

#[test]
fn dividing_by_zero_fails() {
    law(r"\n -> error", r"\n -> divideInteger n 0", ["0", "1"]);
}

#[test]
fn an_operation_may_sink_past_a_branch_that_fails() {
    let early = r"\c d -> (\n -> force (IF c (delay n) (delay error))) (unIData d)";
    law(early, r"\c d -> force (IF c (delay (unIData d)) (delay error))", ["error", "0"]);
}

#[test]
fn arithmetic_has_laws_only_on_small_values() {
    for (texts, slip) in [
        ([r"\d -> unIData d", r"\d -> addInteger (unIData d) 0"], ["0", "1"]),
        (
            [r"\d -> (\n -> 0) (unIData d)", r"\d -> multiplyInteger 0 (unIData d)"],
            ["(unIData d)", "7"],
        ),
        ([r"\d -> unBData d", r"\d -> appendByteString (unBData d) #"], ["#", "#00"]),
        (
            [r"\d -> unIData d", r"\d -> (\n -> (\u -> n) (lessThanInteger n 0)) (unIData d)"],
            ["lessThan", "divide"],
        ),
    ] {
        OUTCOME.tells(SMALL, texts, slip);
        assert!(OUTCOME.simulation(PLAIN, texts).is_none(), "{texts:?}");
        let unassuming = Simulation { small_values: false, ..OUTCOME.simulates(SMALL, texts) };
        assert!(OUTCOME.refusal(texts, &unassuming).is_some(), "{texts:?}");
    }
}

pub(super) const LENGTH: &str =
    r"(FIX (\r l -> force (MATCH l (delay 0) (delay (addInteger 1 (r r (TAIL l)))))))";

#[test]
fn calls_may_change_places() {
    let swapped = format!(r"\a b -> (\n -> subtractInteger ({LENGTH} b) n) ({LENGTH} a)");
    law(
        &swapped,
        &format!(r"\a b -> (\f -> subtractInteger (f b) (f a)) {LENGTH}"),
        ["(f a)", "(f b)"],
    );
}

#[test]
fn a_parameter_of_a_loop_may_be_constant() {
    let passed = r"\xs -> FIX (\r l z -> force (MATCH l (delay z) (delay (addInteger 1 (r r (TAIL l) z))))) xs 0";
    law(&format!(r"\xs -> {LENGTH} xs"), passed, ["l) z", "l) 1"]);
}

#[test]
fn operations_may_be_further_out_of_step_than_in_a_derivation() {
    let hashes = (0..300).fold("b".to_owned(), |inner, _| format!("sha2_256 ({inner})"));
    let texts = [&*format!(r"\b -> (\u -> error) ({hashes})"), r"\b -> error"];
    assert!(OUTCOME.find(Pass::Auto, texts).unwrap_err().at_bound);
    OUTCOME.simulates(PLAIN, texts);
}

#[test]
fn logs_are_not_kept() {
    let texts = ["1", r#"force trace "a" 1"#];
    let found = OUTCOME.simulates(PLAIN, texts);
    assert!(matches!(OUTCOME.tells(PLAIN, texts, [r#""a""#, "2"]), Some((Some(Move::Run(..)), _))));
    assert_eq!(UPLC.refusal(texts, &found), Some((None, Refusal::Observable)));
}

fn domain(
    plutus: PlutusVersion,
    parameters: &[Outline],
    purpose: Purpose,
    redeemer: Outline,
) -> Domain {
    let handlers = vec![Handler { purpose, datum: Outline::Any, redeemer }];
    Domain { plutus, parameters: parameters.to_vec(), handlers, definitions: Vec::new() }
}

fn within(domain: &Domain) -> Grounds<'_> {
    Grounds { domain: Some(domain), ..PLAIN }
}

/// The simulation under the first domain is none under the second.
#[track_caller]
fn needs(texts: [&str; 2], narrow: &Domain, wide: &Domain) {
    let found = CHAIN.simulates(within(narrow), texts);
    assert!(CHAIN.simulation(within(wide), texts).is_none(), "{texts:?}");
    assert_eq!(OUTCOME.refusal(texts, &found), Some((None, Refusal::Observable)));
    assert!(CHAIN.refusal(texts, &Simulation { domain: Some(wide.clone()), ..found }).is_some());
}

#[test]
fn a_parameter_and_a_redeemer_have_only_their_schemas() {
    let mint = |parameter, redeemer| domain(V3, &[parameter], Purpose::Mint, redeemer);
    let (open, always) = (mint(Outline::Any, Outline::Any), r"\p c -> ()");
    needs([always, r"\p c -> (\u -> ()) (unBData p)"], &mint(Outline::Bytes, Outline::Any), &open);
    let reads = r"\p c -> (\u -> ()) (unIData (HEAD (TAIL (SND (unConstrData c)))))";
    needs([always, reads], &mint(Outline::Any, Outline::Integer), &open);
}

#[test]
fn a_claim_is_for_its_purposes() {
    let run_for = |purpose| domain(V3, &[], purpose, Outline::Any);
    let mints = r"\c -> case (FST (unConstrData (HEAD (TAIL (TAIL (SND (unConstrData c))))))) [()]";
    needs([r"\c -> ()", mints], &run_for(Purpose::Mint), &run_for(Purpose::Spend));
    // Run to mint, an older script that takes three arguments returns a function, and so accepts.
    let run_for = |purpose| domain(V2, &[], purpose, Outline::Any);
    needs(
        [r"\d r c -> error", r"\d r -> error"],
        &run_for(Purpose::Spend),
        &run_for(Purpose::Mint),
    );
    let none = Domain { handlers: Vec::new(), ..run_for(Purpose::Mint) };
    let empty = Simulation {
        domain: Some(none),
        moves: Vec::new(),
        ..OUTCOME.simulates(PLAIN, ["1", "1"])
    };
    assert_eq!(CHAIN.refusal(["1", "error"], &empty), Some((None, Refusal::NoCalls)));
}

#[test]
fn only_v3_must_return_unit() {
    let (old, new) = (
        domain(V2, &[], Purpose::Mint, Outline::Any),
        domain(V3, &[Outline::Any], Purpose::Mint, Outline::Any),
    );
    needs([r"\r c -> ()", r"\r c -> 1"], &old, &new);
    needs([r"\r c -> error", r"\r c -> 1"], &new, &old);
}

#[test]
fn an_input_is_still_an_input_inside_a_search() {
    let any = r"(\p -> FIX (\r l -> force (MATCH l (delay False) (delay (force (IF (p (HEAD l)) (delay True) (delay (r r (TAIL l)))))))))";
    let script = |test: &str| {
        let inputs = "(unListData (HEAD (SND (unConstrData (HEAD (SND (unConstrData c)))))))";
        format!(r"\k c -> case ({any} (\i -> {test}) {inputs}) [error, ()]")
    };
    let (plain, reading) = (
        script("equalsData i k"),
        script(r"(\u -> equalsData i k) (HEAD (TAIL (SND (unConstrData i))))"),
    );
    let calls = domain(V3, &[Outline::Any], Purpose::Mint, Outline::Any);
    CHAIN.tells(
        within(&calls),
        [&plain, &reading],
        ["(TAIL (SND (unConstrData i)))", "(TAIL (TAIL (SND (unConstrData i))))"],
    );
    assert!(OUTCOME.simulation(PLAIN, [&plain, &reading]).is_none());
}
