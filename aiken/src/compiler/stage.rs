//! Takes a program from Aiken's syntax tree to Assay's, with its names.

use super::{Error, names};
use crate::console::Fallible;
use plutus_assay::ast::uplc::{self as assay, Node};
use plutus_assay::ast::{self, AnyTerm, Arena};
use plutus_assay::format::{PlutusVersion, Script};
use std::collections::HashMap;
use std::rc::Rc;
use uplc::ast::{Constant, DeBruijn, Name, Program, Term};
use uplc::builder::{G1_ELEMENTS_CONVERTER, G2_ELEMENTS_CONVERTER, INDICES_CONVERTER};
use uplc::builtins::DefaultFunction;
use uplc::machine::runtime::Compressable;
use uplc::optimize::interner::CodeGenInterner;

/// A program as Aiken serialises it, and the names that this loses.
pub struct Stage {
    script: Script,
    /// Of each function's parameter, parents first and left to right.
    names: Vec<String>,
}

impl Stage {
    /// For the optimiser's result.
    pub(super) fn finished(mut program: Program<Name>) -> Result<Self, Error> {
        let no_program = |why: &dyn std::fmt::Display| {
            Error::Crashed(format!("its output is no program: {why}"))
        };
        let mut names = Vec::new();
        rewrite(&mut program.term, &mut |term| {
            if let Term::Lambda { parameter_name, .. } = term {
                names.push(names::as_in_source(&parameter_name.text));
            }
            None
        });
        let program = Program::<DeBruijn>::try_from(program).map_err(|why| no_program(&why))?;
        let cbor = program.to_cbor().map_err(|why| no_program(&why))?;
        let script = Script::from_cbor(&cbor, PlutusVersion::V3).map_err(|why| no_program(&why))?;
        Ok(Stage { script, names })
    }

    /// For a program that the optimiser has yet to finish. That is not quite Plutus Core: it has
    /// marks against inlining, and what [`lowered`] replaces.
    pub(super) fn unfinished(program: &Program<Name>) -> Result<Self, Error> {
        let mut program = program.clone().clean_up_no_inlines();
        rewrite(&mut program.term, &mut lowered);
        CodeGenInterner::new().program(&mut program);
        Self::finished(program)
    }

    pub fn script(&self) -> &Script {
        &self.script
    }

    pub fn program<'a>(&self, arena: &'a Arena) -> Fallible<ast::Program<'a>> {
        let mut program = self.script.program(arena)?;
        if let AnyTerm::Untyped(term) = program.term {
            program.term = named(arena, term, &mut self.names.iter(), &mut HashMap::new()).into();
        }
        Ok(program)
    }
}

/// Gives the binders these texts. `renamed` needs no scopes, as a reader's binders all differ.
fn named<'a, 't>(
    arena: &'a Arena,
    term: assay::Term<'a>,
    texts: &mut impl Iterator<Item = &'t String>,
    renamed: &mut HashMap<ast::Name<'a>, ast::Name<'a>>,
) -> assay::Term<'a> {
    let node = match *term.node() {
        Node::Var(name) => Node::Var(renamed.get(&name).copied().unwrap_or(name)),
        Node::Lam(name, body) => {
            let new = texts.next().map_or(name, |text| arena.name(text));
            renamed.insert(name, new);
            Node::Lam(new, named(arena, body, texts, renamed))
        }
        _ => return term.map_children(arena, |child| named(arena, child, texts, renamed)),
    };
    arena.uplc_at(node, term.span())
}

/// The Plutus Core for what only the optimiser makes runnable. A script cannot hold a point of a
/// curve, and the code generator passes lists of `Data` to builtins that take lists of other types.
fn lowered(term: &Term<Name>) -> Option<Term<Name>> {
    let list = |converter, name| Term::var(converter).apply(Term::var(name));
    let scaled = |builtin, converter| {
        let call = Term::Builtin(builtin).apply(list(INDICES_CONVERTER, "scalars"));
        call.apply(list(converter, "points"))
            .lambda("points")
            .lambda("scalars")
            .data_list_to_integer_list()
    };
    Some(match term {
        Term::Constant(constant) => match &**constant {
            Constant::Bls12_381G1Element(point) => {
                Term::bls12_381_g1_uncompress().apply(Term::byte_string(point.compress()))
            }
            Constant::Bls12_381G2Element(point) => {
                Term::bls12_381_g2_uncompress().apply(Term::byte_string(point.compress()))
            }
            _ => return None,
        },
        Term::Builtin(DefaultFunction::WriteBits) => {
            let call = Term::write_bits()
                .apply(Term::var("bytes"))
                .apply(list(INDICES_CONVERTER, "indices"));
            call.lambda("indices").lambda("bytes").data_list_to_integer_list()
        }
        &Term::Builtin(builtin @ DefaultFunction::Bls12_381_G1_MultiScalarMul) => {
            scaled(builtin, G1_ELEMENTS_CONVERTER).data_list_to_g1_element_list()
        }
        &Term::Builtin(builtin @ DefaultFunction::Bls12_381_G2_MultiScalarMul) => {
            scaled(builtin, G2_ELEMENTS_CONVERTER).data_list_to_g2_element_list()
        }
        _ => return None,
    })
}

/// Offers each subterm to `change`, parents first and left to right. What replaces a leaf is not
/// offered again, nor is the top of what replaces another term.
pub(super) fn rewrite(
    term: &mut Term<Name>,
    change: &mut impl FnMut(&Term<Name>) -> Option<Term<Name>>,
) {
    let is_leaf = matches!(term, Term::Constant(_) | Term::Builtin(_));
    if let Some(changed) = change(term) {
        *term = changed;
    }
    match term {
        _ if is_leaf => {}
        Term::Lambda { body, .. } | Term::Delay(body) | Term::Force(body) => {
            rewrite(Rc::make_mut(body), change)
        }
        Term::Apply { function, argument } => {
            rewrite(Rc::make_mut(function), change);
            rewrite(Rc::make_mut(argument), change);
        }
        Term::Constr { fields, .. } => fields.iter_mut().for_each(|field| rewrite(field, change)),
        Term::Case { constr, branches } => {
            rewrite(Rc::make_mut(constr), change);
            branches.iter_mut().for_each(|branch| rewrite(branch, change));
        }
        Term::Var(_) | Term::Constant(_) | Term::Builtin(_) | Term::Error => {}
    }
}
