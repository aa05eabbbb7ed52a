//! Values of the machine: two words, which stay in registers.
//!
//! The low four bits of the first word are a [`Tag`]. Small integers, byte strings, closures and
//! the parts of a `Data` need no allocation; everything rarer is a [`Boxed`].
//!
//! Invariant: a value is made only by the constructors here, from references that live for `'r`,
//! and its words are read back only under the tag that they were stored with.

use super::code::Pc;
use super::heap::Heap;
use super::memory::Frame;
use super::signature::signature;
use crate::ast::{Builtin, ConstantType, Currency, Data, Integer};
use blst::{blst_fp12, blst_p1, blst_p2};
use num_bigint::BigInt;
use std::fmt;
use std::marker::PhantomData;
use std::ptr::with_exposed_provenance;

/// A value. A function or delay means something only to the run that made it.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Value<'r> {
    head: u64,
    body: u64,
    marker: PhantomData<&'r ()>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Tag {
    Unit,
    Lambda,
    Delay,
    TypeAbs,
    Builtin,
    Constr,
    Small,
    Bool,
    Bytes,
    String,
    Data,
    /// A list of data.
    Items,
    /// A list of pairs of data.
    Entries,
    /// A pair of data.
    Entry,
    /// The pair that `unConstrData` makes, held as the data itself.
    Unpacked,
    Boxed,
}

/// The constants that do not fit two words.
#[derive(Clone, Copy)]
pub(super) enum Boxed<'r> {
    Big(&'r BigInt),
    /// An empty list, of anything but data or pairs of data.
    Nil(&'r ConstantType<'r>),
    Cons {
        item: &'r ConstantType<'r>,
        len: usize,
        head: Value<'r>,
        tail: Value<'r>,
    },
    Pair(Value<'r>, Value<'r>),
    Array(&'r ConstantType<'r>, &'r [Value<'r>]),
    G1(&'r blst_p1),
    G2(&'r blst_p2),
    /// Literal points stay compressed until they are used.
    CompressedG1(&'r [u8; 48]),
    CompressedG2(&'r [u8; 96]),
    MlResult(&'r blst_fp12),
    Assets(Assets<'r>),
}

/// A constant of type `value`, with the facts that its builtins are priced by.
#[derive(Clone, Copy)]
pub(super) struct Assets<'r> {
    pub currencies: &'r [Currency<'r>],
    pub tokens: usize,
    /// The most tokens in one currency.
    pub widest: usize,
    pub has_negative: bool,
}

impl<'r> Assets<'r> {
    pub fn new(currencies: &'r [Currency<'r>]) -> Self {
        let counts = currencies.iter().map(|currency| currency.tokens.len());
        Assets {
            currencies,
            tokens: counts.clone().sum(),
            widest: counts.max().unwrap_or(0),
            has_negative: currencies.iter().flat_map(|c| c.tokens).any(|t| t.quantity < 0),
        }
    }
}

/// A builtin that still lacks forces or arguments.
#[derive(Clone, Copy)]
pub(super) struct Partial<'r> {
    pub builtin: Builtin,
    pub forces: u8,
    pub missing: u8,
    /// What it has been given, latest first. In a typed program that includes types.
    pub given: Option<&'r Given<'r>>,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Given<'r> {
    pub value: Value<'r>,
    pub earlier: Option<&'r Given<'r>>,
}

/// What can be done with a value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<'r> {
    Constant,
    /// A `constr`, or a value of a datatype.
    Constr(u64, &'r [Value<'r>]),
    Function,
    /// A delay, a type abstraction, or a builtin that awaits a force.
    Delay,
}

const TAG_MASK: u64 = 15;
/// Marks a `constr` that is preceded by the closure which says how to read it back.
const HAS_ORIGIN: u64 = 16;

#[inline(always)]
fn address<T>(pointer: *const T) -> u64 {
    pointer.expose_provenance() as u64
}

impl<'r> Value<'r> {
    pub(super) const UNIT: Self = Self::pack(Tag::Unit, 0, 0);

    #[inline(always)]
    const fn pack(tag: Tag, extra: usize, body: u64) -> Self {
        Value { head: tag as u64 | (extra as u64) << 8, body, marker: PhantomData }
    }

    #[inline(always)]
    fn pack_slice<T>(tag: Tag, items: &'r [T]) -> Self {
        Self::pack(tag, items.len(), address(items.as_ptr()))
    }

    #[inline(always)]
    pub(super) fn tag(self) -> Tag {
        // SAFETY: `Tag` has all sixteen discriminants.
        unsafe { std::mem::transmute((self.head & TAG_MASK) as u8) }
    }

    #[inline(always)]
    fn pointer<T>(self) -> *const T {
        with_exposed_provenance(self.body as usize)
    }

    /// `T` must be what `tag` is stored with.
    #[inline(always)]
    fn reference<T>(self, tag: Tag) -> Option<&'r T> {
        // SAFETY: the module's invariant.
        (self.tag() == tag).then(|| unsafe { &*self.pointer() })
    }

    /// `T` must be what `tag` is stored with.
    #[inline(always)]
    fn slice<T>(self, tag: Tag) -> Option<&'r [T]> {
        let len = (self.head >> 8) as usize;
        // SAFETY: the module's invariant.
        (self.tag() == tag).then(|| unsafe { std::slice::from_raw_parts(self.pointer(), len) })
    }

    #[inline(always)]
    pub(super) fn small(value: i64) -> Self {
        Self::pack(Tag::Small, 0, value as u64)
    }

    #[inline(always)]
    pub(super) fn integer(heap: &'r Heap, value: Integer<'r>) -> Self {
        match value {
            Integer::Small(value) => Self::small(value),
            Integer::Big(value) => Self::boxed(heap, Boxed::Big(value)),
        }
    }

    #[inline(always)]
    pub(super) fn bool(value: bool) -> Self {
        Self::pack(Tag::Bool, 0, value.into())
    }

    #[inline(always)]
    pub(super) fn bytes(bytes: &'r [u8]) -> Self {
        Self::pack_slice(Tag::Bytes, bytes)
    }

    pub(super) fn string(text: &'r str) -> Self {
        Self::pack_slice(Tag::String, text.as_bytes())
    }

    #[inline(always)]
    pub(super) fn data(data: &'r Data<'r>) -> Self {
        Self::pack(Tag::Data, 0, address(data))
    }

    #[inline(always)]
    pub(super) fn items(items: &'r [Data<'r>]) -> Self {
        Self::pack_slice(Tag::Items, items)
    }

    #[inline(always)]
    pub(super) fn entries(entries: &'r [(Data<'r>, Data<'r>)]) -> Self {
        Self::pack_slice(Tag::Entries, entries)
    }

    #[inline(always)]
    pub(super) fn entry(entry: &'r (Data<'r>, Data<'r>)) -> Self {
        Self::pack(Tag::Entry, 0, address(entry))
    }

    #[inline(always)]
    pub(super) fn unpacked(constr: &'r Data<'r>) -> Self {
        Self::pack(Tag::Unpacked, 0, address(constr))
    }

    #[inline]
    pub(super) fn boxed(heap: &'r Heap, value: Boxed<'r>) -> Self {
        Self::pack(Tag::Boxed, 0, address(heap.alloc(value)))
    }

    #[inline(always)]
    pub(super) fn builtin(builtin: Builtin) -> Self {
        let (forces, missing) = signature(builtin);
        Self::partial(Partial { builtin, forces, missing, given: None })
    }

    #[inline(always)]
    pub(super) fn partial(Partial { builtin, forces, missing, given }: Partial<'r>) -> Self {
        let extra = builtin as usize | usize::from(forces) << 8 | usize::from(missing) << 16;
        Self::pack(Tag::Builtin, extra, given.map_or(0, |given| address(given)))
    }

    /// A `constr` from `[tag, field...]`, or from `[origin, tag, field...]`.
    #[inline(always)]
    pub(super) fn constr(cells: &'r [Self], has_origin: bool) -> Self {
        let skipped = 1 + usize::from(has_origin);
        let fields = address(cells.as_ptr()) + (skipped * size_of::<Self>()) as u64;
        let mut value = Self::pack(Tag::Constr, cells.len() - skipped, fields);
        value.head |= HAS_ORIGIN * u64::from(has_origin);
        value
    }

    /// Fields that wait on the stack to be applied. They have no tag, and never leave the stack.
    #[inline(always)]
    pub(super) fn fields(fields: &'r [Self]) -> Self {
        Self::pack_slice(Tag::Constr, fields)
    }

    /// Code and the frame that it runs in. `tag` is that of a closure, or `Unit` for the place to
    /// return to.
    #[inline(always)]
    pub(super) fn closure(tag: Tag, code: Pc<'r>, frame: Frame<'r>) -> Self {
        Value { head: code.address() | tag as u64, body: frame.address(), marker: PhantomData }
    }

    /// The parts of what [`Value::closure`] made with `tag`.
    ///
    /// # Safety
    /// The value was made so.
    #[inline(always)]
    pub(super) unsafe fn open(self, tag: Tag) -> (Pc<'r>, Frame<'r>) {
        // SAFETY: these are the addresses that `closure` stored.
        unsafe { (Pc::from_address(self.head - tag as u64), Frame::from_address(self.body)) }
    }

    pub(super) fn as_closure(self) -> Option<(Pc<'r>, Frame<'r>)> {
        let is_closure = matches!(self.tag(), Tag::Lambda | Tag::Delay | Tag::TypeAbs);
        // SAFETY: only `closure` stores these tags.
        is_closure.then(|| unsafe { self.open(self.tag()) })
    }

    #[inline(always)]
    pub(super) fn as_partial(self) -> Option<Partial<'r>> {
        let [_, builtin, forces, missing, ..] = self.head.to_le_bytes();
        (self.tag() == Tag::Builtin).then(|| Partial {
            // SAFETY: `partial` stored a builtin in this byte.
            builtin: unsafe { std::mem::transmute::<u8, Builtin>(builtin) },
            forces,
            missing,
            // SAFETY: `partial` stored a reference or null.
            given: unsafe { self.pointer::<Given>().as_ref() },
        })
    }

    #[inline(always)]
    pub(super) fn as_fields(self) -> Option<&'r [Self]> {
        self.slice(Tag::Constr)
    }

    #[inline(always)]
    pub(super) fn as_constr(self) -> Option<(u64, &'r [Self])> {
        // SAFETY: `constr` keeps the tag just before the fields.
        self.as_fields().map(|fields| (unsafe { (*self.pointer::<Self>().sub(1)).body }, fields))
    }

    /// For a `constr` of a typed program, the closure that says how to read it back.
    pub(super) fn origin(self) -> Option<Self> {
        let has_origin = self.tag() == Tag::Constr && self.head & HAS_ORIGIN != 0;
        // SAFETY: `constr` keeps the origin just before the tag.
        has_origin.then(|| unsafe { *self.pointer::<Self>().sub(2) })
    }

    #[inline(always)]
    pub(super) fn as_small(self) -> Option<i64> {
        (self.tag() == Tag::Small).then_some(self.body as i64)
    }

    #[inline(always)]
    pub(super) fn as_boxed(self) -> Option<&'r Boxed<'r>> {
        self.reference(Tag::Boxed)
    }

    #[inline(always)]
    pub(super) fn as_entry(self) -> Option<&'r (Data<'r>, Data<'r>)> {
        self.reference(Tag::Entry)
    }

    #[inline(always)]
    pub(super) fn as_unpacked(self) -> Option<&'r Data<'r>> {
        self.reference(Tag::Unpacked)
    }

    pub fn is_unit(self) -> bool {
        self.tag() == Tag::Unit
    }

    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        (self.tag() == Tag::Bool).then_some(self.body != 0)
    }

    #[inline(always)]
    pub fn as_bytes(self) -> Option<&'r [u8]> {
        self.slice(Tag::Bytes)
    }

    #[inline]
    pub fn as_string(self) -> Option<&'r str> {
        // SAFETY: `string` stored the bytes of a `str`.
        self.slice(Tag::String).map(|bytes| unsafe { std::str::from_utf8_unchecked(bytes) })
    }

    #[inline(always)]
    pub fn as_data(self) -> Option<&'r Data<'r>> {
        self.reference(Tag::Data)
    }

    /// A list of data that is stored as one slice: any but those made by `mkCons`.
    #[inline(always)]
    pub fn as_data_list(self) -> Option<&'r [Data<'r>]> {
        self.slice(Tag::Items)
    }

    /// A list of pairs of data that is stored as one slice.
    #[inline(always)]
    pub fn as_data_map(self) -> Option<&'r [(Data<'r>, Data<'r>)]> {
        self.slice(Tag::Entries)
    }

    #[inline(always)]
    pub fn as_integer(self) -> Option<Integer<'r>> {
        match (self.as_small(), self.as_boxed()) {
            (Some(small), _) => Some(Integer::Small(small)),
            (_, Some(Boxed::Big(big))) => Some(Integer::Big(big)),
            _ => None,
        }
    }

    pub fn shape(self) -> Shape<'r> {
        if let Some((tag, fields)) = self.as_constr() {
            return Shape::Constr(tag, fields);
        }
        match self.tag() {
            Tag::Delay | Tag::TypeAbs => Shape::Delay,
            Tag::Builtin if self.as_partial().is_some_and(|p| p.forces > 0) => Shape::Delay,
            Tag::Lambda | Tag::Builtin => Shape::Function,
            _ => Shape::Constant,
        }
    }

    /// A few words for an error message.
    pub(super) fn describe(self) -> String {
        match (self.shape(), self.as_partial()) {
            (Shape::Delay, Some(p)) => format!("`{}`, which needs a force", p.builtin.name()),
            (_, Some(p)) => format!("`{}`, which needs an argument", p.builtin.name()),
            (Shape::Constant, _) => "a constant".to_owned(),
            (Shape::Constr(tag, _), _) => format!("a constructor with tag {tag}"),
            (Shape::Function, _) => "a function".to_owned(),
            _ if self.tag() == Tag::TypeAbs => "a type abstraction".to_owned(),
            _ => "a delay".to_owned(),
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe())
    }
}
