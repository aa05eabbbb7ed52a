//! The outputs that a transaction's inputs name.

use super::decode::{Content, content, next, with_stack_for};
use super::output::Output;
use super::{TransactionError, input_name, utxo_json};
use crate::format::{self, Error};
use pallas_codec::minicbor::Decoder;
use pallas_codec::minicbor::data::Type;
use pallas_primitives::TransactionInput;
use std::collections::BTreeMap;
use std::path::Path;

/// Resolved inputs: for each input, the output that it spends or reads.
///
/// They are read from the JSON of `cardano-cli query utxo`, or from CBOR, binary or as hex. The
/// CBOR is a map from inputs to outputs, a list of such pairs, or a list of inputs and a list of
/// outputs. The two lists may be in one file or in two, as Aiken has them.
#[derive(Clone, Debug, Default)]
pub struct Utxos(BTreeMap<TransactionInput, Output>);

/// Inputs and outputs in the order in which they were read. The nth of each go together.
#[derive(Default)]
pub(super) struct Unpaired {
    pub inputs: Vec<TransactionInput>,
    pub outputs: Vec<Output>,
}

impl Utxos {
    /// Reads files and joins what they hold.
    pub fn load(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let (mut utxos, mut halves) = (Utxos::default(), Unpaired::default());
        for path in paths {
            let path = path.as_ref();
            let mut read = Unpaired::of(&format::read_bytes(path)?)
                .map_err(|error| error.within(path.display()))?;
            if read.inputs.is_empty() || read.outputs.is_empty() {
                halves.inputs.append(&mut read.inputs);
                halves.outputs.append(&mut read.outputs);
            }
            utxos.add(read).map_err(|error| error.within(path.display()))?;
        }
        utxos.add(halves).map(|()| utxos)
    }

    /// Reads the content of one file.
    pub fn parse(content: &[u8]) -> Result<Self, Error> {
        let mut utxos = Utxos::default();
        utxos.add(Unpaired::of(content)?).map(|()| utxos)
    }

    fn add(&mut self, Unpaired { inputs, outputs }: Unpaired) -> Result<(), Error> {
        if inputs.len() != outputs.len() {
            let (inputs, outputs) = (inputs.len(), outputs.len());
            return Err(Error::Content(format!(
                "there are {inputs} inputs but {outputs} outputs; the two lists must be as long"
            )));
        }
        for (input, output) in inputs.into_iter().zip(outputs) {
            if self.0.get(&input).is_some_and(|earlier| *earlier != output) {
                let input = input_name(&input);
                return Err(Error::Content(format!("the input {input} has two different outputs")));
            }
            self.0.insert(input, output);
        }
        Ok(())
    }

    pub(super) fn resolve(&self, input: &TransactionInput) -> Result<&Output, TransactionError> {
        self.0.get(input).ok_or_else(|| TransactionError::MissingInput { input: input_name(input) })
    }
}

impl Unpaired {
    fn of(bytes: &[u8]) -> Result<Self, Error> {
        let cbor = match content(bytes)? {
            Content::Json(text) => return utxo_json::read(&text),
            Content::Cbor(cbor) => cbor,
        };
        let (mut read, mut input) = (Unpaired::default(), Decoder::new(&cbor));
        while input.position() < cbor.len() {
            with_stack_for(&cbor, || read.collection(&mut input, false))?;
        }
        Ok(read)
    }

    /// Reads a map, or a list of inputs, of outputs or of lists of those.
    fn collection(&mut self, input: &mut Decoder<'_>, is_nested: bool) -> Result<(), Error> {
        let offset = input.position();
        let unexpected =
            |expected| Error::Binary { offset, message: format!("expected {expected}") };
        if input.datatype().is_ok_and(|it| it == Type::Tag) {
            input
                .tag()
                .ok()
                .filter(|tag| tag.as_u64() == 258)
                .ok_or_else(|| unexpected("a set"))?;
        }
        let is_map = matches!(input.datatype(), Ok(Type::Map | Type::MapIndef));
        let length = if is_map { input.map() } else { input.array() };
        let length = length.map_err(|_| unexpected("a map or a list of inputs and outputs"))?;
        for _ in 0..length.unwrap_or(u64::MAX) {
            if length.is_none() && input.datatype().is_ok_and(|it| it == Type::Break) {
                input.set_position(input.position() + 1);
                break;
            }
            match Item::next_in(input) {
                _ if is_map => {
                    self.inputs.push(next(input, "an input")?);
                    self.output(input)?;
                }
                Item::Input => self.inputs.push(next(input, "an input")?),
                Item::List if !is_nested => self.collection(input, true)?,
                _ => self.output(input)?,
            }
        }
        Ok(())
    }

    fn output(&mut self, input: &mut Decoder<'_>) -> Result<(), Error> {
        let offset = input.position();
        let output = match input.datatype() {
            Ok(Type::Map | Type::MapIndef) => Output::lenient(&next(input, "an output")?),
            _ => Output::legacy(&next(input, "an output")?),
        };
        self.outputs
            .push(output.map_err(|error| Error::Binary { offset, message: error.to_string() })?);
        Ok(())
    }
}

/// What a list of resolved inputs may hold.
enum Item {
    Input,
    Output,
    List,
}

impl Item {
    fn next_in(input: &Decoder<'_>) -> Item {
        let mut probe = input.clone();
        if probe.datatype().is_ok_and(|it| it == Type::Tag) {
            return Item::List;
        }
        match probe.array().map(|_| probe.bytes()) {
            // An address can have 32 bytes too, but no output holds so few lovelace.
            Ok(Ok(id)) if id.len() == 32 && probe.u16().is_ok() => Item::Input,
            Ok(Err(_)) => Item::List,
            _ => Item::Output,
        }
    }
}
