//! Applies a script to data without decoding it. The same data has many encodings in CBOR, and the
//! hash depends on which a script holds, so every one is carried over as it is.

use super::bits::{BitReader, BitWriter};
use super::tag;
use crate::ast::{Arena, descend};
use crate::format::error::Error;

/// The flat of a program applied to arguments, each given as the CBOR of data.
pub(in crate::format) fn apply(flat: &[u8], arguments: &[&[u8]]) -> Result<Vec<u8>, Error> {
    let arena = Arena::new();
    // Copying relies on the checks that this makes.
    super::from_flat(&arena, flat)?;
    let (mut from, mut to) = (BitReader::new(flat), BitWriter::default());
    to.version(from.version()?);
    arguments.iter().for_each(|_| to.bits(tag::BITS, tag::APPLY));
    copy(&mut from, &mut to, &arena)?;
    for cbor in arguments {
        to.bits(tag::BITS, tag::CONSTANT);
        to.encoded_data(cbor);
    }
    Ok(to.finish())
}

/// Copies one term. Its bits cannot just be moved, since byte strings are aligned.
fn copy(from: &mut BitReader, to: &mut BitWriter, arena: &Arena) -> Result<(), Error> {
    let child = |from: &mut BitReader, to: &mut BitWriter| descend(|| copy(from, to, arena));
    let found = from.bits(tag::BITS)?;
    to.bits(tag::BITS, found);
    match found {
        tag::VAR => to.word(from.word()?),
        tag::DELAY | tag::LAM | tag::FORCE => child(from, to)?,
        tag::APPLY => (0..2).try_for_each(|_| child(from, to))?,
        tag::CONSTANT => to.copy_constant(from, arena)?,
        tag::BUILTIN => to.builtin(from.builtin()?),
        tag::CONSTR => {
            to.word(from.word()?);
            to.copy_list(from, child)?;
        }
        tag::CASE => {
            child(from, to)?;
            to.copy_list(from, child)?;
        }
        _ => {}
    }
    Ok(())
}
