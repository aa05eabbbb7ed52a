//! Untyped Plutus Core as it is stored on chain, with de Bruijn indices for names.

use super::bits::{BitReader, BitWriter};
use crate::ast::uplc::{Node, Term};
use crate::ast::{Arena, Name, Program, Version, descend};
use crate::format::error::{Error, Fault};
use crate::format::extent::Bounded;
use crate::format::validity;
use hashbrown::HashMap;

/// The tags of untyped terms.
pub(crate) mod tag {
    pub const BITS: u32 = 4;
    pub const VAR: u8 = 0;
    pub const DELAY: u8 = 1;
    pub const LAM: u8 = 2;
    pub const APPLY: u8 = 3;
    pub const CONSTANT: u8 = 4;
    pub const FORCE: u8 = 5;
    pub const ERROR: u8 = 6;
    pub const BUILTIN: u8 = 7;
    pub const CONSTR: u8 = 8;
    pub const CASE: u8 = 9;
}

/// Decodes an untyped program from bare flat, with no CBOR around it. A binder is named after
/// its depth: `v0`, `v1` and so on.
pub fn from_flat<'a>(arena: &'a Arena, bytes: &[u8]) -> Result<Program<'a>, Error> {
    read_program(arena, bytes, Indices::default())
}

pub(in crate::format) fn to_flat(version: Version, term: Term) -> Result<Vec<u8>, Error> {
    write_program(version, term, Levels::default())
}

pub(super) fn read_program<'a>(
    arena: &'a Arena,
    bytes: &[u8],
    mut names: impl ReadNames<'a>,
) -> Result<Program<'a>, Error> {
    let mut bits = BitReader::new(bytes);
    let version = bits.version()?;
    let term = read(&mut bits, arena, version, &mut names)?;
    bits.finish()?;
    Ok(Program { version, term: term.into(), source: None })
}

pub(super) fn write_program<'a>(
    version: Version,
    term: Term<'a>,
    mut names: impl WriteNames<'a>,
) -> Result<Vec<u8>, Error> {
    let mut bits = BitWriter::default();
    bits.version(version);
    write(&mut bits, term, &mut names)?;
    Ok(bits.finish())
}

/// How binders and variables are decoded.
pub(super) trait ReadNames<'a> {
    fn open(&mut self, bits: &mut BitReader, arena: &'a Arena) -> Result<Name<'a>, Fault>;
    fn close(&mut self);
    fn variable(&mut self, bits: &mut BitReader, arena: &'a Arena) -> Result<Name<'a>, Fault>;
}

/// How binders and variables are encoded.
pub(super) trait WriteNames<'a> {
    fn open(&mut self, bits: &mut BitWriter, name: Name<'a>);
    fn close(&mut self);
    fn variable(&mut self, bits: &mut BitWriter, name: Name<'a>) -> Result<(), Error>;
}

#[derive(Default)]
pub(super) struct Indices<'a> {
    pub open: Vec<Name<'a>>,
    /// A name for each depth so far, whose text the binders at that depth share.
    texts: Vec<Name<'a>>,
    free: HashMap<u64, Name<'a>>,
}

impl<'a> ReadNames<'a> for Indices<'a> {
    fn open(&mut self, _: &mut BitReader, arena: &'a Arena) -> Result<Name<'a>, Fault> {
        let depth = self.open.len();
        if depth == self.texts.len() {
            self.texts.push(arena.name(&format!("v{depth}")));
        }
        self.open.push(self.texts[depth].fresh(arena));
        Ok(self.open[depth])
    }

    fn close(&mut self) {
        self.open.pop();
    }

    fn variable(&mut self, bits: &mut BitReader, arena: &'a Arena) -> Result<Name<'a>, Fault> {
        let (index, depth) = (bits.word()?, self.open.len() as u64);
        if (1..=depth).contains(&index) {
            return Ok(self.open[(depth - index) as usize]);
        }
        let beyond = index.saturating_sub(depth);
        Ok(*self.free.entry(beyond).or_insert_with(|| arena.name(&format!("free{beyond}"))))
    }
}

#[derive(Default)]
pub(super) struct Levels<'a> {
    levels: HashMap<Name<'a>, usize>,
    /// Each open binder, and the level that it hides.
    open: Vec<(Name<'a>, Option<usize>)>,
}

impl<'a> WriteNames<'a> for Levels<'a> {
    fn open(&mut self, _: &mut BitWriter, name: Name<'a>) {
        self.open.push((name, self.levels.insert(name, self.open.len())));
    }

    fn close(&mut self) {
        match self.open.pop() {
            Some((name, Some(hidden))) => self.levels.insert(name, hidden),
            Some((name, None)) => self.levels.remove(&name),
            None => None,
        };
    }

    fn variable(&mut self, bits: &mut BitWriter, name: Name<'a>) -> Result<(), Error> {
        let free =
            || Error::Unencodable(format!("a script cannot hold the free variable `{name:?}`"));
        bits.word((self.open.len() - self.levels.get(&name).ok_or_else(free)?) as u64);
        Ok(())
    }
}

fn read<'a>(
    bits: &mut BitReader,
    arena: &'a Arena,
    version: Version,
    names: &mut impl ReadNames<'a>,
) -> Result<Term<'a>, Fault> {
    let child =
        |bits: &mut BitReader, names: &mut _| bits.nested(|bits| read(bits, arena, version, names));
    let node = match bits.bits(tag::BITS)? {
        tag::VAR => Node::Var(names.variable(bits, arena)?),
        tag::DELAY => Node::Delay(child(bits, names)?),
        tag::LAM => {
            let node = Node::Lam(names.open(bits, arena)?, child(bits, names)?);
            names.close();
            node
        }
        tag::APPLY => Node::Apply(child(bits, names)?, child(bits, names)?),
        tag::CONSTANT => Node::Constant(arena.alloc(bits.constant(arena)?)),
        tag::FORCE => Node::Force(child(bits, names)?),
        tag::ERROR => Node::Error,
        tag::BUILTIN => Node::Builtin(bits.builtin()?),
        tag::CONSTR => {
            bits.allow_sums("constr", version)?;
            Node::Constr(bits.word()?, arena.slice(&bits.list(|bits| child(bits, names))?))
        }
        tag::CASE => {
            bits.allow_sums("case", version)?;
            Node::Case(child(bits, names)?, arena.slice(&bits.list(|bits| child(bits, names))?))
        }
        other => return Err(bits.fault(format!("there is no term with the tag {other}"))),
    };
    Ok(arena.uplc(node))
}

impl BitReader<'_> {
    /// The untyped term that starts here. Variables that are bound outside it come out free.
    pub fn term<'a>(&mut self, arena: &'a Arena) -> Result<Term<'a>, Fault> {
        read(self, arena, Version::V1_1_0, &mut Indices::default())
    }

    /// Fails if `version` has no `constr` or `case`.
    #[inline]
    pub fn allow_sums(&self, keyword: &str, version: Version) -> Result<(), Fault> {
        validity::sums_of_products(keyword, version).map_err(|why| self.fault(why))
    }
}

fn write<'a>(
    bits: &mut BitWriter,
    term: Term<'a>,
    names: &mut impl WriteNames<'a>,
) -> Result<(), Error> {
    let child = |bits: &mut BitWriter, term, names: &mut _| descend(|| write(bits, term, names));
    bits.bits(
        tag::BITS,
        match term.node() {
            Node::Var(_) => tag::VAR,
            Node::Delay(_) => tag::DELAY,
            Node::Lam(..) => tag::LAM,
            Node::Apply(..) => tag::APPLY,
            Node::Constant(_) => tag::CONSTANT,
            Node::Force(_) => tag::FORCE,
            Node::Error => tag::ERROR,
            Node::Builtin(_) => tag::BUILTIN,
            Node::Constr(..) => tag::CONSTR,
            Node::Case(..) => tag::CASE,
        },
    );
    match *term.node() {
        Node::Var(name) => names.variable(bits, name)?,
        Node::Delay(body) | Node::Force(body) => child(bits, body, names)?,
        Node::Lam(name, body) => {
            names.open(bits, name);
            child(bits, body, names)?;
            names.close();
        }
        Node::Apply(function, argument) => {
            child(bits, function, names)?;
            child(bits, argument, names)?;
        }
        Node::Constant(constant) => bits.constant(constant)?,
        Node::Error => {}
        Node::Builtin(builtin) => bits.builtin(builtin),
        Node::Constr(tag, fields) => {
            bits.word(tag);
            bits.list(fields, |bits, &field| write(bits, field, names))?;
        }
        Node::Case(scrutinee, branches) => {
            child(bits, scrutinee, names)?;
            bits.list(branches, |bits, &branch| write(bits, branch, names))?;
        }
    }
    Ok(())
}
