//! Tests of the kernel and of search together.

mod builtin_sorts;
mod endings;
mod forged;
mod forged_moves;
mod groups;
mod passes;
pub(crate) mod record;
mod sequels;
mod side_conditions;
mod simulations;
mod turns;

use crate::ast::{Arena, DatatypeStyle, Language, Pass};
use crate::eval::Observe;
use crate::format::parse_as;
use crate::kernel::{self, Claim, Derivation, Evidence, Link, Refusal, Subject};

/// The language and settings of a claim.
#[derive(Clone, Copy)]
struct Setting {
    language: Language,
    observe: Observe,
    assume_well_typed: bool,
}

const UPLC: Setting =
    Setting { language: Language::Uplc, observe: Observe::Exact, assume_well_typed: false };
const OUTCOME: Setting = Setting { observe: Observe::Outcome, ..UPLC };
const CHAIN: Setting = Setting { observe: Observe::Chain, ..UPLC };
const ASSUMING: Setting = Setting { assume_well_typed: true, ..UPLC };
const PIR: Setting = Setting { language: Language::Pir, ..UPLC };

impl Setting {
    fn claim<R>(self, texts: [&str; 2], with: impl FnOnce(&Claim<'_, '_>) -> R) -> R {
        let arena = Arena::new();
        let [before, mut after] = texts.map(|text| {
            let program =
                parse_as(&arena, text, self.language).unwrap_or_else(|error| panic!("{error}"));
            Subject::new(&arena, &program).unwrap_or_else(|error| panic!("{text}: {error}"))
        });
        // Forged derivations need not keep the type.
        let _ = after.follow(&arena, &before, None);
        with(&Claim {
            subjects: [&before, &after],
            observe: self.observe,
            assume_well_typed: self.assume_well_typed,
            only_proved: false,
        })
    }

    fn find(self, pass: Pass, texts: [&str; 2]) -> Result<Derivation, Box<super::Mismatch>> {
        self.claim(texts, |claim| super::find(claim, &[pass], &super::styles(claim, &[pass])))
    }

    fn check(self, texts: [&str; 2], derivation: &Derivation) -> Result<(), Refusal> {
        record::note(self, texts, Evidence::Derivation(derivation.clone()));
        self.claim(texts, |claim| kernel::check(claim, derivation.clone()).map(drop))
    }

    fn follow(self, texts: [&str; 2], links: &[Link]) -> Result<(), Refusal> {
        self.check(texts, &Derivation { style: DatatypeStyle::default(), links: links.to_vec() })
    }

    #[track_caller]
    fn proves(self, pass: Pass, texts: [&str; 2]) -> Derivation {
        let derivation =
            self.find(pass, texts).unwrap_or_else(|mismatch| panic!("{texts:?}: {mismatch:#?}"));
        assert_eq!(self.check(texts, &derivation), Ok(()), "{texts:?}");
        derivation
    }

    /// Search finds nothing, and the kernel refuses the derivation of a right twin.
    #[track_caller]
    fn refuses(self, texts: [&str; 2], twins: &Derivation) {
        assert!(self.find(Pass::Auto, texts).is_err(), "{texts:?} has a derivation");
        assert!(self.check(texts, twins).is_err(), "{texts:?} passes with {twins:?}");
    }
}
