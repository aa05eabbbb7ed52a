//! How the ledger calls a script, as its blueprint or the user says. `verify` trusts it, so nothing
//! here runs a script.

mod interface;
mod names;
mod schemas;

pub(crate) use interface::{Handler, Interface};
pub(crate) use schemas::{ANY, Schemas};

use crate::ast::{Arena, Type, TypeConstructor, TypeNode};
use crate::format::{self, Blueprint, PlutusVersion, Script};
use crate::kernel::simulate::Domain;
use crate::ledger::Purpose;
use crate::ledger::context::shapes;
use std::sync::Arc;

/// How the ledger calls the scripts that are compared under
/// [`Observe::Chain`](crate::eval::Observe::Chain). What is left out is learnt from the scripts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Calls {
    /// How many parameters they take before the ledger's arguments.
    pub parameters: Option<usize>,
    /// What they are run for.
    pub purposes: Vec<Purpose>,
    /// Sets aside the datums and redeemers that break their schemas.
    pub assume_schemas: bool,
    /// Blueprints, each with the position of a validator.
    described: Vec<(Arc<Blueprint>, usize)>,
}

impl Calls {
    /// Takes the language, purposes and schemas from a validator of a blueprint, and from its
    /// other titles with the same code. With two blueprints, a parameter must have both schemas,
    /// and a datum or a redeemer either.
    ///
    /// # Errors
    ///
    /// If the title does not choose [one script](Blueprint::validator).
    pub fn describe(
        &mut self,
        blueprint: Arc<Blueprint>,
        title: Option<&str>,
    ) -> Result<(), format::Error> {
        let chosen = blueprint.validator(title)?;
        let at = blueprint.validators.iter().take_while(|&it| !std::ptr::eq(it, chosen)).count();
        self.described.push((blueprint, at));
        Ok(())
    }

    /// The language that the first blueprint gives.
    pub fn language(&self) -> Option<PlutusVersion> {
        self.described.iter().find_map(|(blueprint, at)| blueprint.validators[*at].script.version)
    }

    /// The code of each blueprint's validator, with the calls that this blueprint alone allows.
    pub(crate) fn each(&self) -> impl Iterator<Item = (&Script, Calls)> {
        self.described.iter().map(|own @ (blueprint, at)| {
            let alone = Calls { described: vec![own.clone()], ..self.clone() };
            (&blueprint.validators[*at].script, alone)
        })
    }

    pub(crate) fn is_described(&self) -> bool {
        !self.described.is_empty()
    }

    /// Whether a blueprint has a parameter that is not `Data`.
    pub(crate) fn takes_constant(&self) -> bool {
        self.described.iter().any(|(it, at)| it.validators[*at].takes_constant)
    }

    /// What the blueprints allow a script of this language. `None` if the scripts cannot be given
    /// the same calls, or take a parameter that is not `Data`.
    pub(crate) fn domain(&self, language: PlutusVersion) -> Option<Domain> {
        if self.takes_constant() || shapes::context(language).is_none() {
            return None;
        }
        let arena = Arena::new();
        let interface = Interface::described(&arena, self, language).ok()?;
        (!interface.handlers.is_empty()).then(|| interface.domain())
    }
}

/// How many arguments of a type are `data`, which is all that the ledger gives, and what is left.
pub(crate) fn data_arguments(mut ty: Type<'_>) -> (usize, Type<'_>) {
    let mut count = 0;
    while let TypeNode::Fun(from, to) = *ty.node()
        && matches!(from.node(), TypeNode::Builtin(TypeConstructor::Data))
    {
        (ty, count) = (to, count + 1);
    }
    (count, ty)
}
