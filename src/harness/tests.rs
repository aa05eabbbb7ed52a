use super::*;
use crate::format;
use crate::testing::{Difference, Verdict};
use uplc::{Node, Term};

/// Drops an unused argument without asking whether it has an effect.
fn careless<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let term = term.map_children(arena, |child| careless(arena, child));
    let Node::Apply(function, _) = term.node() else { return term };
    let Node::Lam(name, body) = *function.node() else { return term };
    if body.subterms().any(|t| matches!(t.node(), Node::Var(x) if *x == name)) {
        term
    } else {
        body
    }
}

#[test]
fn a_sound_pass_agrees_and_has_derivations() {
    let report = Harness::reference(Language::Pir, &[Pass::DeadCode])
        .programs(40)
        .certify(&[Pass::DeadCode])
        .fuzz();
    report.assert_agrees();
    assert!(report.programs == 40 && report.changed > 0, "{report}");
}

#[test]
fn a_fault_is_found_shrunk_and_saved_as_a_pair() {
    let report = Harness::uplc(careless).fuzz();
    let [finding] = &report.findings[..] else { panic!("{report:#}") };
    assert!(report.verdict == Verdict::Refuted && finding.size <= 12, "{report:#}");
    let parent = tempfile::tempdir().unwrap();
    let folder = finding.save(parent.path()).unwrap();
    assert_eq!(finding.save(parent.path()).unwrap(), folder);
    assert_eq!(parent.path().read_dir().unwrap().count(), 1);
    let arena = Arena::new();
    let [before, after] =
        ["before.uplc", "after.uplc"].map(|file| format::load(&arena, folder.join(file)).unwrap());
    assert_eq!(
        crate::testing::compare(&before, &after, &Sampling::default()).verdict,
        Verdict::Refuted
    );
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    let [one, four] = [1, 4].map(|threads| {
        let mut harness = Harness::uplc(careless).programs(25).seed(7);
        (harness.threads, harness.max_findings) = (NonZeroUsize::new(threads), NonZeroUsize::MAX);
        format!("{:#}", harness.fuzz())
    });
    assert_eq!(one, four);
}

#[test]
fn shards_share_out_the_programs() {
    let seen = |shard: &str| {
        let texts = std::sync::Mutex::new(Vec::new());
        let mut harness = Harness::uplc(|_, term| {
            texts.lock().unwrap().push(format::classic(term));
            term
        });
        (harness.programs, harness.shard) = (10, shard.parse().unwrap());
        harness.fuzz().assert_no_findings();
        drop(harness);
        texts.into_inner().unwrap()
    };
    let (mut whole, mut parts) = (seen("1/1"), ["1/3", "2/3", "3/3"].map(seen).concat());
    whole.sort();
    parts.sort();
    assert_eq!((whole.len(), whole), (10, parts));
    assert!(["0/2", "3/2", "1", "1/0"].iter().all(|text| text.parse::<Shard>().is_err()));
}

#[test]
fn crashes_with_one_message_are_one_finding() {
    let mut harness = Harness::uplc(|_, term| {
        assert!(term.size() < 3, "too large at {} nodes", term.size());
        term
    });
    (harness.programs, harness.max_findings) = (8, NonZeroUsize::MAX);
    let report = harness.fuzz();
    let [finding] = &report.findings[..] else { panic!("{report:#}") };
    assert_eq!((finding.fault, finding.occurrences), (Fault::Crash, report.faulty));
    assert!(report.faulty > 1 && finding.size <= 4, "{report:#}");
}

#[test]
fn given_programs_are_checked() {
    let arena = Arena::new();
    let check = |text| Harness::uplc(careless).check([format::parse(&arena, text).unwrap()]);
    check(r"(\x -> 1) 2").assert_agrees();
    assert_eq!(check(r"(\x -> 1) error").findings[0].fault, Fault::Diverges(Difference::Failure));
    assert_eq!(check("error").verdict, Verdict::Inconclusive);
    assert!(check("free").aborted.is_some());
}

#[test]
fn a_missing_derivation_is_inconclusive() {
    let arena = Arena::new();
    let program = format::parse(&arena, r"(\x -> 1) 2").unwrap();
    let report = Harness::uplc(careless).certify(&[Pass::Rename]).check([program]);
    assert_eq!(
        (report.verdict, report.findings[0].fault),
        (Verdict::Inconclusive, Fault::Unproven)
    );
}

#[test]
fn stopping_keeps_what_was_being_shrunk() {
    let stop = Arc::new(AtomicBool::new(false));
    let mut harness = Harness::uplc(|arena, _| {
        stop.store(true, std::sync::atomic::Ordering::Relaxed);
        arena.uplc(Node::Var(arena.name("lost")))
    });
    (harness.programs, harness.stop) = (u64::MAX, Arc::clone(&stop));
    assert_eq!(harness.fuzz().findings[0].fault, Fault::IllFormed);
}
