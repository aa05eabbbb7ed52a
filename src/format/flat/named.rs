//! Names in the dumps of the Plinth plugin.

use super::bits::{BitReader, BitWriter};
use super::untyped::{self, Indices, Levels, ReadNames, WriteNames};
use crate::ast::{Arena, Integer, Name, Program, Span, Version, uplc};
use crate::format::error::{Error, Fault};
use crate::format::names::{Names, Suffix, Written, written_text};
use hashbrown::HashMap;

/// Decodes a `.uplc-flat` dump, which has a text beside every de Bruijn index.
pub(in crate::format) fn from_named_flat<'a>(
    arena: &'a Arena,
    bytes: &[u8],
) -> Result<Program<'a>, Error> {
    untyped::read_program(arena, bytes, Labelled(Indices::default()))
}

pub(in crate::format) fn to_named_flat(
    version: Version,
    term: uplc::Term,
) -> Result<Vec<u8>, Error> {
    untyped::write_program(version, term, Labelled(Levels::default()))
}

struct Labelled<T>(T);

impl<'a> ReadNames<'a> for Labelled<Indices<'a>> {
    fn open(&mut self, bits: &mut BitReader, arena: &'a Arena) -> Result<Name<'a>, Fault> {
        let name = arena.name(bits.text(arena)?);
        if bits.word()? != 0 {
            return Err(bits.fault("a binder's index must be 0"));
        }
        self.0.open.push(name);
        Ok(name)
    }

    fn close(&mut self) {
        self.0.close();
    }

    fn variable(&mut self, bits: &mut BitReader, arena: &'a Arena) -> Result<Name<'a>, Fault> {
        bits.text(arena)?;
        self.0.variable(bits, arena)
    }
}

impl<'a> WriteNames<'a> for Labelled<Levels<'a>> {
    fn open(&mut self, bits: &mut BitWriter, name: Name<'a>) {
        bits.bytes(written_text(name).as_bytes());
        bits.word(0);
        self.0.open(bits, name);
    }

    fn close(&mut self) {
        self.0.close();
    }

    fn variable(&mut self, bits: &mut BitWriter, name: Name<'a>) -> Result<(), Error> {
        bits.bytes(written_text(name).as_bytes());
        self.0.variable(bits, name)
    }
}

/// In typed code a name is a text and a unique.
impl BitReader<'_> {
    fn written<'a>(&mut self, arena: &'a Arena) -> Result<Written<'a>, Fault> {
        match (self.text(arena)?, self.integer(arena)?) {
            (text, Integer::Small(unique)) => {
                Ok(Written { text, suffix: Some(Suffix::Unique(unique as u64)) })
            }
            _ => Err(self.fault("a unique does not fit 64 bits")),
        }
    }

    pub(super) fn binder<'a>(&mut self, names: &mut Names<'a, 'a>) -> Result<Name<'a>, Fault> {
        Ok(names.binder(self.written(names.arena)?, Span::default()))
    }

    pub(super) fn mention<'a>(&mut self, names: &mut Names<'a, 'a>) -> Result<Name<'a>, Fault> {
        Ok(names.mention(self.written(names.arena)?))
    }
}

/// Numbers names in the order that they are first written.
#[derive(Default)]
pub(super) struct Uniques<'a> {
    numbers: HashMap<Name<'a>, usize>,
    used: usize,
    hidden: Vec<(Name<'a>, Option<usize>)>,
}

impl<'a> Uniques<'a> {
    pub fn write(&mut self, bits: &mut BitWriter, name: Name<'a>) {
        let number = *self.numbers.entry(name).or_insert_with(|| {
            self.used += 1;
            self.used - 1
        });
        bits.bytes(written_text(name).as_bytes());
        bits.integer(&number.into());
    }

    /// Gives a name a new number, until its scope is left. In a constructor's type a reader does
    /// not always take the nearest binder, so binders there must not share one.
    pub fn renumber(&mut self, name: Name<'a>) {
        self.hidden.push((name, self.numbers.remove(&name)));
    }

    pub fn depth(&self) -> usize {
        self.hidden.len()
    }

    pub fn leave(&mut self, depth: usize) {
        for (name, hidden) in self.hidden.drain(depth..).rev() {
            match hidden {
                Some(number) => self.numbers.insert(name, number),
                None => self.numbers.remove(&name),
            };
        }
    }
}
