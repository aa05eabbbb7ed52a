//! Tells a Plutus compiler writer whether a pass kept a program's meaning.
//!
//! A pass has dropped two unused bindings. Was that right?
//!
//! ```
//! use plutus_assay::ast::{Arena, Pass};
//! use plutus_assay::certify::{self, Options, Trace, Verdict};
//! use plutus_assay::format::parse;
//!
//! let arena = Arena::new();
//! let source = parse(&arena, "
//!   (lam n (con integer)
//!     (let (nonrec)
//!       (termbind (strict) (vardecl fee (con integer)) (con integer 2))
//!       (termbind (strict) (vardecl share (con integer))
//!         [(builtin divideInteger) (con integer 100) n])
//!       n))")?;
//! let without_fee = parse(&arena, "
//!   (lam n (con integer)
//!     (let (nonrec)
//!       (termbind (strict) (vardecl share (con integer))
//!         [(builtin divideInteger) (con integer 100) n])
//!       n))")?;
//! let without_both = parse(&arena, "(lam n (con integer) n)")?;
//! let options = Options::default();
//!
//! // `fee` is a value, so it may go.
//! let step = certify::step(&source, &without_fee, &[Pass::DeadCode], &options)?;
//! assert_eq!(step.verdict, Verdict::Certified);
//!
//! // `share` fails when `n` is 0, so it may not. A trace is checked step by step.
//! let mut trace = Trace::new(source);
//! trace.push(&[Pass::DeadCode], without_fee);
//! trace.push(&[Pass::DeadCode], without_both);
//! let report = certify::trace(&trace, &options)?;
//! assert_eq!(report.steps[1].verdict, Verdict::Refuted);
//! println!("{report}"); // the input, and what each side did with it
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | check a step or a trace | [`certify`] |
//! | check a Rust pass in a `#[test]`, or fuzz it | [`harness`] |
//! | compare two programs by evaluation alone | [`testing`] |
//! | generate, mutate and shrink programs | [`programs`] |
//! | write what was found as HTML or JUnit XML | [`report`] |
//! | apply the ledger's rules to a script | [`ledger`] |
//! | read, build and print programs | [`format`](mod@format), [`ast`] |
//! | type-check, evaluate or compile one | [`types`], [`eval`], [`compile`] |

pub mod ambiguity;
pub mod ast;
mod calls;
mod certificate;
pub mod certify;
mod compare;
pub mod compile;
mod coq;
mod diff;
mod display;
pub mod eval;
mod explain;
pub mod format;
pub mod harness;
mod input_search;
mod kernel;
pub mod ledger;
#[cfg(test)]
mod near_misses;
pub mod programs;
mod random;
pub mod report;
mod sampling;
mod search;
pub mod testing;
mod trace;
mod transaction_search;
pub mod types;
