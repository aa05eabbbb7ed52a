//! The parameters that a validator is applied to before it goes on chain.

use crate::ast::{AnyTerm, Arena, Constant, Data, Language, uplc};
use crate::format::{self, Blueprint, Misfit, Script, Validator, data};
use minicbor::data::Type;
use minicbor::{Decoder, Encoder};
use std::str::FromStr;

/// One parameter of a script: data, and its CBOR, on which the script's hash depends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScriptParameter(Vec<u8>);

/// Why parameters do not suit a validator.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum ParameterError {
    /// One would take the place of an argument from the ledger.
    #[error("too many parameters: `{validator}` takes {takes}, not {given}")]
    TooMany { validator: String, takes: usize, given: usize },
    /// One, counted from 1, does not have its schema.
    #[error("parameter {position} of `{validator}` does not fit its schema: {misfit}")]
    Misfit { validator: String, position: usize, misfit: Misfit },
}

impl ScriptParameter {
    /// Data, encoded as `serialiseData` encodes it.
    ///
    /// # Errors
    ///
    /// If a constructor's number is not one that a script can hold.
    pub fn of(data: &Data<'_>) -> Result<Self, format::Error> {
        Self::from_cbor(&data::to_cbor(data))
    }

    /// Data in CBOR. As in `aiken blueprint apply`, lists and maps stay of definite or indefinite
    /// length, and numbers and byte strings get their standard form.
    pub fn from_cbor(cbor: &[u8]) -> Result<Self, format::Error> {
        data::from_cbor(&Arena::new(), cbor)?;
        let tidied = tidy(cbor).map_err(|error| format::Error::Content(error.to_string()))?;
        Ok(ScriptParameter(tidied))
    }

    /// The data.
    pub fn data<'a>(&self, arena: &'a Arena) -> Data<'a> {
        data::from_cbor(arena, &self.0).expect("it was decoded when it was made")
    }

    /// The same data as Plutus itself encodes it.
    pub(crate) fn canonical(&self) -> Self {
        ScriptParameter(data::to_cbor(&self.data(&Arena::new())))
    }
}

/// Reads CBOR hex, the JSON of `cardano-cli`, or a constant such as `(con data (I 1))`.
impl FromStr for ScriptParameter {
    type Err = format::Error;

    fn from_str(text: &str) -> Result<Self, format::Error> {
        let arena = Arena::new();
        let term = format::parse_argument(&arena, text, Language::Uplc)?;
        let node = if let AnyTerm::Untyped(term) = term { Some(term.node()) } else { None };
        match (node, format::decode_hex(text.trim_start_matches('\u{feff}'))) {
            (Some(uplc::Node::Constant(Constant::Data(_))), Ok(cbor)) => Self::from_cbor(&cbor),
            (Some(uplc::Node::Constant(Constant::Data(data))), _) => Self::of(data),
            _ => Err(format::Error::Content(
                "a parameter is data: CBOR hex, JSON, or a term such as `(con data (I 1))`".into(),
            )),
        }
    }
}

/// The script applied to parameters, first to last.
///
/// # Errors
///
/// If the script is not a program.
pub fn apply(script: &Script, parameters: &[ScriptParameter]) -> Result<Script, format::Error> {
    if parameters.is_empty() {
        return Ok(script.clone());
    }
    script.applied_to(&parameters.iter().map(|it| &it.0[..]).collect::<Vec<_>>())
}

/// Checks a validator's first parameters against its schemas, and gives how many more it takes.
pub fn check_parameters(
    blueprint: &Blueprint,
    validator: &Validator,
    parameters: &[ScriptParameter],
) -> Result<usize, ParameterError> {
    let (takes, given, title) = (validator.parameters.len(), parameters.len(), &validator.title);
    if given > takes {
        return Err(ParameterError::TooMany { validator: title.clone(), takes, given });
    }
    let arena = Arena::new();
    let described = validator.parameters.iter().zip(&validator.parameter_titles);
    for (position, (parameter, (schema, titles))) in (1..).zip(parameters.iter().zip(described)) {
        blueprint.check(schema, titles, &parameter.data(&arena)).map_err(|misfit| {
            ParameterError::Misfit { validator: title.clone(), position, misfit }
        })?;
    }
    Ok(takes - given)
}

/// Writes the CBOR of data again, token by token.
fn tidy(cbor: &[u8]) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let (mut from, mut to) = (Decoder::new(cbor), Encoder::new(Vec::new()));
    while from.position() < cbor.len() {
        match from.datatype()? {
            Type::Bytes | Type::BytesIndef => {
                let bytes = from.bytes_iter()?.collect::<Result<Vec<_>, _>>()?.concat();
                to.writer_mut().extend(data::to_cbor(&Data::Bytes(&bytes)));
                to.ok()
            }
            Type::Array => to.array(from.array()?.unwrap_or_default())?.ok(),
            Type::Map => to.map(from.map()?.unwrap_or_default())?.ok(),
            Type::Tag => to.tag(from.tag()?)?.ok(),
            Type::ArrayIndef | Type::MapIndef | Type::Break => {
                to.writer_mut().push(cbor[from.position()]);
                from.set_position(from.position() + 1);
                to.ok()
            }
            _ => to.int(from.int()?)?.ok(),
        }?;
    }
    Ok(to.into_writer())
}
