//! A validator's program as the optimiser gets it.
//!
//! Aiken skips the optimiser only for expressions, so the validator is written as one:
//! `fn(context) { if handlers { Void } else { "…" } }`. The source language cannot say two details
//! of a real validator, and these are put right afterwards: how it fails, and that its function may
//! be inlined. Optimising the result gives the script of `aiken build`, byte for byte.

use super::Validator;
use super::stage::rewrite;
use aiken_lang::ast::{IfBranch, Span, TraceLevel, Tracing, TypedArg};
use aiken_lang::expr::TypedExpr;
use aiken_lang::gen_uplc::{CodeGenerator, Error};
use aiken_lang::tipo::Type;
use uplc::ast::{Constant, Name, Program, Term};
use uplc::optimize::shrinker::NO_INLINE;

/// The variable that Aiken's handlers read.
const CONTEXT: &str = "__context__";
/// Stands for the failure. It is no message that a contract would hold.
const REJECTED: &str = "\0rejected\0";

pub fn validator(
    generator: &mut CodeGenerator,
    validator: &Validator,
    tracing: Tracing,
) -> Result<Program<Name>, Error> {
    let (Validator { definition, module, .. }, location) = (validator, Span::empty());
    let accepted = IfBranch {
        condition: definition.into_script_context_handler(),
        body: TypedExpr::void(location),
        is: None,
        location,
    };
    let rejected = TypedExpr::String { location, tipo: Type::string(), value: REJECTED.into() };
    let body = TypedExpr::If {
        location,
        branches: vec![accepted].try_into().expect("there is a branch"),
        final_else: rejected.into(),
        tipo: Type::void(),
    };
    let function = TypedExpr::Fn {
        location,
        tipo: Type::function(vec![Type::script_context()], Type::void()),
        is_capture: false,
        args: vec![TypedArg::new(CONTEXT, Type::script_context())],
        body: body.into(),
        return_annotation: None,
    };
    let mut program = generator.generate_raw_unoptimized(&function, &definition.params, module)?;
    rewrite(&mut program.term, &mut |term| match term {
        Term::Constant(constant) if matches!(&**constant, Constant::String(it) if it == REJECTED) => {
            Some(failure(tracing))
        }
        Term::Lambda { parameter_name, body }
            if parameter_name.text == NO_INLINE && takes_context(body) =>
        {
            Some((**body).clone())
        }
        _ => None,
    });
    Ok(program)
}

fn takes_context(term: &Term<Name>) -> bool {
    matches!(term, Term::Lambda { parameter_name, .. } if parameter_name.text.starts_with(CONTEXT))
}

fn failure(tracing: Tracing) -> Term<Name> {
    let failure = Term::Error.apply(Term::Error.force());
    match tracing.trace_level(true) {
        TraceLevel::Verbose => failure.delayed_trace(Term::string("Validator returned false")),
        TraceLevel::Silent | TraceLevel::Compact => failure,
    }
}
