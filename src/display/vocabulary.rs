//! What the parts of a script's arguments are called.

/// The arguments of a script, with the names of their constructors and fields.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Vocabulary {
    /// Each with whether the ledger builds its values, so that they are sure to have the type.
    types: Vec<(Type, bool)>,
    /// One for each list of arguments that the script is given.
    pub calls: Vec<Call>,
}

/// The names and types of a script's arguments, parameters first.
pub(crate) type Call = Vec<(String, TypeId)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TypeId(pub usize);

/// A type of `Data`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Any,
    Integer,
    Bytes,
    List(TypeId),
    Map([TypeId; 2]),
    Tuple(Vec<TypeId>),
    Sum(Vec<Variant>),
    /// The script's own datum or redeemer in a V3 context: its name, and its type for the tag of
    /// each purpose.
    Own(&'static str, Vec<(u64, TypeId)>),
}

/// A name may be empty.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    pub tag: u64,
    pub name: String,
    pub fields: Vec<(String, TypeId)>,
}

impl TypeId {
    pub const ANY: TypeId = TypeId(0);
}

impl Default for Vocabulary {
    /// That of a program of which nothing is known.
    fn default() -> Self {
        Vocabulary { types: vec![(Type::Any, false)], calls: Vec::new() }
    }
}

impl Vocabulary {
    pub fn add(&mut self, ty: Type, is_ledgers: bool) -> TypeId {
        self.types.push((ty, is_ledgers));
        TypeId(self.types.len() - 1)
    }

    /// Fills in a type that had to have a position before its parts, since it may be recursive.
    pub fn define(&mut self, id: TypeId, ty: Type) {
        self.types[id.0].0 = ty;
    }

    pub(super) fn get(&self, id: TypeId) -> &Type {
        &self.types[id.0].0
    }

    pub(super) fn is_ledgers(&self, id: TypeId) -> bool {
        self.types[id.0].1
    }

    /// The first arguments, as far as every call agrees on them.
    pub(super) fn common_arguments(&self) -> &[(String, TypeId)] {
        let Some(first) = self.calls.first() else { return &[] };
        let shared = |call: &Call| first.iter().zip(call).take_while(|(a, b)| a.0 == b.0).count();
        &first[..self.calls.iter().map(shared).min().unwrap_or(0)]
    }
}
