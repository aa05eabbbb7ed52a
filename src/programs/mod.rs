//! Programs for testing a pass: random ones, their shrinks and mutants, and builders.
//!
//! ```
//! use plutus_assay::ast::{Arena, Language};
//! use plutus_assay::testing::programs::{self, Generator};
//! use plutus_assay::{format, types};
//!
//! let arena = Arena::new();
//! let traces = |program: &plutus_assay::ast::Program| format::classic(program.term).contains("trace");
//! let mut random = (0..).map(|seed| Generator::new(Language::Pir).from_seed(&arena, seed));
//! let program = random.find(traces).unwrap();
//! let smallest = programs::shrink(&arena, &program, traces);
//! assert!(types::infer(&arena, &smallest).is_ok());
//! assert_eq!(format::classic(smallest.term), "(builtin trace)");
//! ```

mod arbitrary;
mod bindings;
pub mod build;
mod choices;
mod constants;
mod control;
mod mutate;
mod shadow;
mod shapes;
mod shrink;
mod sites;
mod terms;
#[cfg(test)]
mod tests;
mod validator;

pub use arbitrary::{ArbitraryPir, ArbitraryUplc};
pub use mutate::{Change, Mutant, mutate};
pub use shrink::shrink;

use crate::ast::{Arena, DatatypeStyle, Language, Pass, Program, Version};
use crate::compile;
use choices::Choices;

/// Makes closed programs that are rich in what breaks optimisers: bindings that fail or trace,
/// shadowing, repeated subterms, partly applied builtins, recursion and datatypes.
///
/// Plutus Core is made by lowering PIR without optimising it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generator {
    /// The language of the programs.
    pub language: Language,
    /// Roughly how many nodes a program has, before it is lowered. The default is 60.
    pub size: usize,
    /// Whether programs have `constr` and `case`; without them their version is 1.0.0.
    pub sums_of_products: bool,
    /// Whether all UPLC is erased from typed code. Otherwise a third of it is then damaged.
    pub well_typed: bool,
    /// Whether to keep to the builtins that Plutus V2 began with, and have no `case` on constants.
    pub old_builtins: bool,
    /// Whether each program is a Plutus V3 validator with no parameters, which accepts if a
    /// function of its redeemer and its transaction has the value that the redeemer states.
    pub validators: bool,
}

const LOWERING: [Pass; 6] = [
    Pass::ThunkRecursions,
    Pass::NonStrict,
    Pass::Datatypes,
    Pass::LetTypes,
    Pass::LetRec,
    Pass::LetNonRec,
];

impl Generator {
    /// A generator of every feature of a language.
    pub fn new(language: Language) -> Self {
        Generator {
            language,
            size: 60,
            sums_of_products: true,
            well_typed: false,
            old_builtins: false,
            validators: false,
        }
    }

    /// The program that has this seed.
    pub fn from_seed<'a>(&self, arena: &'a Arena, seed: u64) -> Program<'a> {
        self.generate(arena, &mut Choices::seeded(seed))
    }

    /// The program that these bytes choose, for a coverage-guided fuzzer. Any bytes will do.
    pub fn from_bytes<'a>(&self, arena: &'a Arena, bytes: &[u8]) -> Program<'a> {
        self.generate(arena, &mut Choices::Bytes(bytes))
    }

    /// Shrinks the program that has this seed. Unlike [`shrink`], it keeps UPLC that is
    /// [`well_typed`](Self::well_typed) so, by shrinking the PIR that it came from.
    pub fn shrink_seed<'a>(
        &self,
        arena: &'a Arena,
        seed: u64,
        mut still_fails: impl FnMut(&Program<'a>) -> bool,
    ) -> Program<'a> {
        if self.language != Language::Uplc || !self.well_typed {
            return shrink(arena, &self.from_seed(arena, seed), still_fails);
        }
        let source = self.source(arena, &mut Choices::seeded(seed));
        let smallest = shrink(arena, &source, |source| {
            self.lower(arena, source).is_ok_and(|program| still_fails(&program))
        });
        self.lower(arena, &smallest).expect("the shrunk program has been lowered before")
    }

    fn source<'a>(&self, arena: &'a Arena, choices: &mut Choices<'_>) -> Program<'a> {
        let mut maker = terms::Maker::new(arena, self, choices);
        let mut program =
            Program::new(if self.validators { maker.validator() } else { maker.program() });
        if !self.sums_of_products {
            program.version = Version::V1_0_0;
        }
        program
    }

    fn lower<'a>(
        &self,
        arena: &'a Arena,
        source: &Program<'a>,
    ) -> Result<Program<'a>, compile::Error> {
        if self.language == Language::Pir {
            return Ok(*source);
        }
        let datatypes = (!self.sums_of_products).then_some(DatatypeStyle::Scott);
        let options = compile::Options { datatypes, ..Default::default() };
        let last = if self.language == Language::Uplc { Pass::Erase } else { Pass::Rename };
        let mut lowered =
            LOWERING.into_iter().chain([last]).try_fold(*source, |program, pass| {
                compile::run_unchecked(arena, pass, &program, &options)
            })?;
        lowered.term = shadow::shadow(arena, lowered.term, &mut Vec::new());
        Ok(lowered)
    }

    fn generate<'a>(&self, arena: &'a Arena, choices: &mut Choices<'_>) -> Program<'a> {
        let source = self.source(arena, choices);
        let mut program = self.lower(arena, &source).expect("generated PIR has only what lowers");
        if !self.well_typed && choices.one_in(3) {
            for _ in 0..=choices.below(3) {
                program.term = mutate::damage(arena, program.term, choices);
            }
        }
        program
    }
}
