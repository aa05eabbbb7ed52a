//! How the ledger calls a script: its language, parameters and purposes.

use super::Calls;
use super::schemas::{ANY, Reader, Schemas};
use crate::ast::Arena;
use crate::format::{Blueprint, PlutusVersion, Validator};
use crate::kernel::simulate::{self, Domain, Outline};
use crate::ledger::Purpose;
use crate::ledger::context::{Constructor, Part, Role, Shape, shapes};

pub(crate) struct Parameter<'s> {
    pub name: &'s str,
    /// It has them all. There is at least one.
    pub shapes: Vec<&'s Shape<'s>>,
    /// What the first script takes. The second must do as it does on all of that.
    original: &'s Shape<'s>,
}

/// The script as it is run for one purpose.
pub(crate) struct Handler<'s> {
    pub purpose: Purpose,
    pub datum: &'s Shape<'s>,
    pub redeemer: &'s Shape<'s>,
    /// Those of the redeemer.
    pub constructors: Vec<&'s Constructor<'s>>,
}

pub(crate) struct Interface<'s> {
    pub language: PlutusVersion,
    pub context: &'s Shape<'s>,
    pub parameters: Vec<Parameter<'s>>,
    pub handlers: Vec<Handler<'s>>,
    pub schemas: Schemas<'s>,
    pub may_malform: bool,
}

/// The purpose that a title ends in, or that a datum implies.
fn named_purpose(validator: &Validator) -> Option<Purpose> {
    let by_title = validator.title.rsplit('.').next().and_then(|word| word.parse().ok());
    validator.datum.as_ref().map(|_| Purpose::Spend).or(by_title)
}

/// The title under which a script is run for a purpose, if it is.
fn title_for(
    blueprint: &Blueprint,
    chosen: usize,
    purpose: Purpose,
    language: PlutusVersion,
) -> Option<&Validator> {
    let script = &blueprint.validators[chosen].script;
    let titles = || blueprint.validators.iter().filter(|it| it.script == *script);
    // Before V3, a script that takes no datum cannot spend.
    let may_serve = |it: &&Validator| {
        named_purpose(it).is_none() && (language >= PlutusVersion::V3 || purpose != Purpose::Spend)
    };
    titles().find(|it| named_purpose(it) == Some(purpose)).or_else(|| titles().find(may_serve))
}

impl<'s> Interface<'s> {
    /// A script that takes any data. The language has a context.
    pub fn bare(language: PlutusVersion, parameters: usize, purposes: &[Purpose]) -> Self {
        let handler =
            |&purpose| Handler { purpose, datum: &ANY, redeemer: &ANY, constructors: Vec::new() };
        Interface {
            language,
            context: shapes::context(language).unwrap_or(&ANY),
            parameters: (0..parameters)
                .map(|_| Parameter { name: "", shapes: vec![&ANY], original: &ANY })
                .collect(),
            handlers: purposes.iter().map(handler).collect(),
            schemas: Schemas::default(),
            may_malform: true,
        }
    }

    /// What the blueprints say. The error is why the two scripts cannot be given the same calls.
    pub fn described(
        arena: &'s Arena,
        calls: &'s Calls,
        language: PlutusVersion,
    ) -> Result<Self, String> {
        let counts = calls
            .described
            .iter()
            .map(|(blueprint, at)| blueprint.validators[*at].parameters.len());
        let (least, most) = (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0));
        if least != most && calls.parameters.is_none() {
            return Err(format!(
                "one script takes {least} parameters and the other {most}; apply each to its own \
                 with `assay convert --param`, and compare the results"
            ));
        }
        let is_served = |&purpose: &Purpose| match &calls.purposes[..] {
            // A V3 script can be run for any purpose, whatever its blueprint lists.
            [] if language >= PlutusVersion::V3 => true,
            [] => calls
                .described
                .iter()
                .any(|(blueprint, at)| title_for(blueprint, *at, purpose, language).is_some()),
            chosen => chosen.contains(&purpose),
        };
        let purposes: Vec<_> =
            Purpose::of_language(language).iter().copied().filter(is_served).collect();
        let mut interface = Interface::bare(language, calls.parameters.unwrap_or(most), &purposes);
        interface.may_malform = !calls.assume_schemas;
        let mut choices = vec![[Vec::new(), Vec::new()]; purposes.len()];
        for (number, (blueprint, at)) in calls.described.iter().enumerate() {
            let (reader, chosen) =
                (Reader::new(arena, blueprint, &mut interface.schemas), &blueprint.validators[*at]);
            // Any that are not taken have been applied already, and are the first.
            let stated = chosen.parameters.iter().zip(&chosen.parameter_titles).rev();
            for (parameter, (schema, titles)) in interface.parameters.iter_mut().rev().zip(stated) {
                parameter.shapes.truncate(number);
                parameter.shapes.push(reader.shape(schema, titles));
                parameter.name = titles.title.as_deref().unwrap_or(parameter.name);
            }
            for (&purpose, [datums, redeemers]) in purposes.iter().zip(&mut choices) {
                let Some(it) = title_for(blueprint, *at, purpose, language) else { continue };
                datums.extend(
                    it.datum.as_ref().map(|schema| *reader.shape(schema, &it.datum_titles)),
                );
                redeemers.extend(
                    it.redeemer.as_ref().map(|schema| *reader.shape(schema, &it.redeemer_titles)),
                );
            }
        }
        let schemas = &interface.schemas;
        for parameter in &mut interface.parameters {
            parameter.original = parameter.shapes[0];
            parameter.shapes.sort_by_key(|it| matches!(schemas.defined(it), Shape::Any(_)));
        }
        let either = |shapes: &[Shape<'s>]| match shapes {
            _ if shapes.iter().any(|it| matches!(schemas.defined(it), Shape::Any(_))) => &ANY,
            [] => &ANY,
            [first, rest @ ..] if rest.iter().all(|it| schemas.are_same(first, it)) => {
                arena.alloc(*first)
            }
            _ => arena.alloc(Shape::Choice(arena.slice(shapes))),
        };
        for (handler, [datums, redeemers]) in interface.handlers.iter_mut().zip(&choices) {
            (handler.datum, handler.redeemer) = (either(datums), either(redeemers));
            handler.constructors = schemas.constructors(handler.redeemer);
        }
        Ok(interface)
    }

    /// The shape of a field of the transaction, which the language has.
    pub fn part(&self, part: Part) -> &'s Shape<'s> {
        let field =
            |shape: &'s Shape<'s>, at: usize| Some(&shape.constructor(0)?.fields.get(at)?.1);
        let found = part.position(self.language).and_then(|at| field(field(self.context, 0)?, at));
        found.expect("the language has this field")
    }

    /// The shapes that a datum or a redeemer elsewhere in the transaction may well have, the
    /// likeliest first.
    pub fn likely(&self, handler: usize, role: Role) -> impl Iterator<Item = &'s Shape<'s>> {
        let own = self.handlers[handler..].iter().chain(&self.handlers).map(move |it| match role {
            Role::Datum => it.datum,
            Role::Redeemer => it.redeemer,
            _ => &ANY,
        });
        let others: &[_] = match role {
            Role::Datum => &self.schemas.datums,
            Role::Redeemer => &self.schemas.redeemers,
            _ => &[],
        };
        own.filter(|it| !matches!(it, Shape::Any(_))).take(1).chain(others.iter().copied())
    }

    /// The calls as a proof may take them. They have the schemas of datums and redeemers, whether
    /// or not those are assumed.
    pub fn domain(&self) -> Domain {
        let outline = |shape| match self.schemas.defined(shape) {
            Shape::Any(_) => Outline::Any,
            _ => Outline::of(shape),
        };
        let handlers = self.handlers.iter().map(|it| simulate::Handler {
            purpose: it.purpose,
            datum: outline(it.datum),
            redeemer: outline(it.redeemer),
        });
        Domain {
            plutus: self.language,
            parameters: self.parameters.iter().map(|it| outline(it.original)).collect(),
            handlers: handlers.collect(),
            definitions: self.schemas.definitions().iter().map(Outline::of).collect(),
        }
    }
}
