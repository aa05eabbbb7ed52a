//! Owned programs for `quickcheck`.

use super::sites::Sites;
use super::{Generator, shrink};
use crate::ast::{Arena, Language, Program};
use crate::format;
use quickcheck::{Arbitrary, Gen};
use std::fmt;

macro_rules! owned {
    ($(#[$doc:meta])* $name:ident $language:expr) => {
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq)]
        pub struct $name(String);

        impl $name {
            /// The program, in `arena`.
            pub fn program<'a>(&self, arena: &'a Arena) -> Program<'a> {
                format::parse_as(arena, &self.0, $language).expect("what was printed can be read")
            }
        }

        impl Arbitrary for $name {
            fn arbitrary(source: &mut Gen) -> Self {
                let generator = Generator { size: source.size(), ..Generator::new($language) };
                $name(format::classic(generator.from_seed(&Arena::new(), u64::arbitrary(source)).term))
            }

            fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
                let (this, size) = (self.clone(), self.program(&Arena::new()).term.size());
                Box::new((0..size).flat_map(move |site| {
                    let arena = Arena::new();
                    let program = this.program(&arena);
                    let sites = Sites::of(program.term);
                    let smaller = shrink::candidates(&arena, program, &sites, site);
                    smaller.map(|it| $name(format::classic(it.term))).collect::<Vec<_>>()
                }))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }
    };
}

owned! {
    /// A closed, well-typed PIR program, as are its shrinks. It prints in the classic syntax.
    ///
    /// ```
    /// use plutus_assay::ast::{Arena, Pass};
    /// use plutus_assay::testing::programs::ArbitraryPir;
    /// use plutus_assay::compile;
    ///
    /// fn never_grows(random: ArbitraryPir) -> bool {
    ///     let arena = Arena::new();
    ///     let before = random.program(&arena);
    ///     let after = compile::run(&arena, Pass::DeadCode, &before, &Default::default()).unwrap();
    ///     after.term.size() <= before.term.size()
    /// }
    /// quickcheck::quickcheck(never_grows as fn(ArbitraryPir) -> bool);
    /// ```
    ArbitraryPir Language::Pir
}

owned! {
    /// A closed UPLC program, as are its shrinks. It prints in the classic syntax.
    ArbitraryUplc Language::Uplc
}
