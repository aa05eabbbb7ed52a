//! What may be given to, and expected from, both programs at one position.
//!
//! A sort is the two programs' types read together. Where one has a datatype and the other its
//! encoding, the sort is a sum that knows each side's representation. A side with no types follows
//! the other. Where the types cannot be matched the sort is opaque: nothing is made or compared.

mod heads;

use crate::ast::{self, Arena, ConstantType, DatatypeStyle, TypeConstructor};
use crate::types::Typing;
use hashbrown::HashMap;
use heads::{Head, Heads, Products, Suspension, Thunk};
use std::sync::{Arc, Mutex, MutexGuard};

/// The deepest nesting of built-in lists, arrays and pairs of which constants are made.
const CONSTANT_DEPTH: usize = 32;

/// A position in [`Sorts`]. Equal identifiers mean equal types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SortId(u32);

impl SortId {
    pub const ANY: Self = SortId(0);
    pub const OPAQUE: Self = SortId(1);
    /// An entry of a `Data` map.
    pub const ENTRY: Self = SortId(2);
    pub const INTEGER: Self = Self::atom(TypeConstructor::Integer);
    pub const BYTES: Self = Self::atom(TypeConstructor::ByteString);
    pub const STRING: Self = Self::atom(TypeConstructor::String);
    pub const UNIT: Self = Self::atom(TypeConstructor::Unit);
    pub const BOOL: Self = Self::atom(TypeConstructor::Bool);
    pub const DATA: Self = Self::atom(TypeConstructor::Data);

    pub const fn atom(constructor: TypeConstructor) -> Self {
        SortId(3 + constructor as u32)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    /// Neither program has types.
    Any,
    /// Its values can come only from variables, as for the `a` in an argument `all a. a -> a`.
    Opaque,
    Atom(TypeConstructor),
    List(SortId),
    Array(SortId),
    Pair(SortId, SortId),
    Function(SortId, SortId),
    /// The body at `integer`, to use a value; and at an opaque type, to make one.
    Forall {
        instance: SortId,
        generic: SortId,
    },
    Sum(Arc<Sum>),
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub constructors: Vec<Vec<SortId>>,
    /// For each side, whether a value is its own matcher. Otherwise it is a `constr`, which the
    /// machine also takes for a value of a PIR datatype.
    pub scott: [bool; 2],
    /// If both sides have a universal type here, its generic body: such a value may have effects.
    pub generic: Option<SortId>,
}

/// The sorts of one comparison, worked out as they are asked for. Threads ask in any order, so
/// nothing may depend on an identifier's number.
pub(crate) struct Sorts<'a> {
    store: Mutex<Store<'a>>,
    /// The sorts that every comparison has. They are most of those asked for, and need no lock.
    fixed: Vec<Sort>,
    /// The sort of the programs themselves.
    pub root: SortId,
}

/// Something of each side that has types.
type Sides<T> = [Option<T>; 2];

struct Store<'a> {
    types: Sides<Heads<'a>>,
    style: DatatypeStyle,
    entries: Vec<Entry<'a>>,
    by_heads: HashMap<Sides<Head<'a>>, SortId>,
    constants: HashMap<Sort, SortId>,
}

#[derive(Clone)]
enum Entry<'a> {
    Pending(Sides<Head<'a>>),
    Known(Sort),
}

impl<'a> Sorts<'a> {
    /// `style` is how a side without types represents the other's datatypes.
    pub fn new(typings: [Option<&Typing<'a>>; 2], style: DatatypeStyle) -> Self {
        let types = typings.map(|typing| typing.map(Heads::new));
        let (entries, by_heads, constants) = Default::default();
        let mut store = Store { types, style, entries, by_heads, constants };
        let atoms = TypeConstructor::ALL.iter().map(|&constructor| Sort::Atom(constructor));
        let fixed = [Sort::Any, Sort::Opaque, Sort::Pair(SortId::DATA, SortId::DATA)];
        let fixed: Vec<_> = fixed.into_iter().chain(atoms).collect();
        for sort in &fixed {
            store.constant(sort.clone());
        }
        let thunks = store.each(&typings, |heads, typing| Some(heads.suspend(typing.ty, None)));
        let root = thunks.map_or(SortId::ANY, |thunks| store.sort(thunks, 0));
        Sorts { store: Mutex::new(store), fixed, root }
    }

    fn store(&self) -> MutexGuard<'_, Store<'a>> {
        self.store.lock().expect("no thread has panicked")
    }

    pub fn get(&self, id: SortId) -> Sort {
        if let Some(sort) = self.fixed.get(id.0 as usize) {
            return sort.clone();
        }
        let store = &mut *self.store();
        match store.entries[id.0 as usize].clone() {
            Entry::Known(sort) => sort,
            Entry::Pending(heads) => {
                let sort = store.expand(id, &heads).unwrap_or(Sort::Opaque);
                store.entries[id.0 as usize] = Entry::Known(sort.clone());
                sort
            }
        }
    }

    /// The identifier of a list, array or pair of constants.
    pub fn container(&self, sort: Sort) -> SortId {
        self.store().constant(sort)
    }

    /// The sort of an argument of a builtin, with `parameter` for its type variables.
    pub fn of_argument(&self, sort: ast::Sort, parameter: SortId) -> SortId {
        let part = |part: &ast::Sort| self.of_argument(*part, parameter);
        match sort {
            ast::Sort::Atom(constructor) => SortId::atom(constructor),
            ast::Sort::List(item) => self.container(Sort::List(part(item))),
            ast::Sort::Array(item) => self.container(Sort::Array(part(item))),
            ast::Sort::Pair(first, second) => self.container(Sort::Pair(part(first), part(second))),
            ast::Sort::Parameter(_) => parameter,
        }
    }

    /// The type of the constants of a sort.
    pub fn constant_type<'r>(&self, arena: &'r Arena, id: SortId) -> &'r ConstantType<'r> {
        let part = |part| self.constant_type(arena, part);
        arena.alloc(match self.get(id) {
            Sort::Atom(constructor) => ConstantType::Atom(constructor),
            Sort::List(item) => ConstantType::List(part(item)),
            Sort::Array(item) => ConstantType::Array(part(item)),
            Sort::Pair(first, second) => ConstantType::Pair(part(first), part(second)),
            _ => unreachable!("containers hold only constants"),
        })
    }
}

impl<'a> Store<'a> {
    fn push(&mut self, entry: Entry<'a>) -> SortId {
        self.entries.push(entry);
        SortId(self.entries.len() as u32 - 1)
    }

    fn constant(&mut self, sort: Sort) -> SortId {
        let known = self.constants.get(&sort).copied();
        known.unwrap_or_else(|| {
            let id = self.push(Entry::Known(sort.clone()));
            self.constants.insert(sort, id);
            id
        })
    }

    /// Takes something from each typed side. There must be one, and it must succeed on all.
    fn each<T, U>(
        &mut self,
        sides: &Sides<T>,
        mut take: impl FnMut(&mut Heads<'a>, &T) -> Option<U>,
    ) -> Option<Sides<U>> {
        let mut taken = [None, None];
        for ((heads, side), taken) in self.types.iter_mut().zip(sides).zip(&mut taken) {
            if let Some((heads, side)) = heads.as_mut().zip(side.as_ref()) {
                *taken = Some(take(heads, side)?);
            }
        }
        taken.iter().any(Option::is_some).then_some(taken)
    }

    /// `depth` counts the built-in containers around the type.
    fn sort(&mut self, thunks: Sides<Thunk>, depth: usize) -> SortId {
        let Some(heads) = self.each(&thunks, |heads, &thunk| Some(heads.head(thunk))) else {
            return SortId::OPAQUE;
        };
        if let Some(&Head::Builtin(constructor, _)) = heads.iter().flatten().next() {
            let sort = self.builtin(constructor, &heads, depth);
            return sort.map_or(SortId::OPAQUE, |sort| self.constant(sort));
        }
        if depth > 0 || heads.contains(&Some(Head::Unknown)) {
            return SortId::OPAQUE;
        }
        let known = self.by_heads.get(&heads).copied();
        known.unwrap_or_else(|| {
            let id = self.push(Entry::Pending(heads.clone()));
            self.by_heads.insert(heads, id);
            id
        })
    }

    fn builtin(
        &mut self,
        constructor: TypeConstructor,
        heads: &Sides<Head<'a>>,
        depth: usize,
    ) -> Option<Sort> {
        let arguments = self.each(heads, |_, head| match head {
            Head::Builtin(found, arguments) if *found == constructor => Some(arguments.clone()),
            _ => None,
        })?;
        // A result of the Miller loop has no literal, so it cannot stand in a container.
        if depth > CONSTANT_DEPTH || (depth > 0 && constructor == TypeConstructor::MlResult) {
            return None;
        }
        let mut argument = |at: usize| {
            let thunks = self.each(&arguments, |_, arguments| arguments.get(at).copied())?;
            Some(self.sort(thunks, depth + 1)).filter(|&sort| sort != SortId::OPAQUE)
        };
        Some(match constructor {
            TypeConstructor::List => Sort::List(argument(0)?),
            TypeConstructor::Array => Sort::Array(argument(0)?),
            TypeConstructor::Pair => Sort::Pair(argument(0)?, argument(1)?),
            _ => Sort::Atom(constructor),
        })
    }

    fn expand(&mut self, id: SortId, heads: &Sides<Head<'a>>) -> Option<Sort> {
        let arrows = self.each(heads, |_, head| match *head {
            Head::Function(from, to) => Some([from, to]),
            _ => None,
        });
        if let Some(arrows) = arrows {
            let [from, to] = [0, 1].map(|at| self.sort(arrows.map(|side| Some(side?[at])), 0));
            return Some(Sort::Function(from, to));
        }
        let generic = self.body(heads, Suspension::Rigid(id));
        match self.sum(heads, generic) {
            Some(sum) => Some(Sort::Sum(Arc::new(sum))),
            None => Some(Sort::Forall {
                generic: generic?,
                instance: self.body(heads, Suspension::Integer)?,
            }),
        }
    }

    fn body(&mut self, heads: &Sides<Head<'a>>, at: Suspension<'a>) -> Option<SortId> {
        let bodies = self.each(heads, |heads, head| match *head {
            Head::Forall(universal) => Some(heads.instantiate(universal, at)),
            _ => None,
        })?;
        Some(self.sort(bodies, 0))
    }

    fn sum(&mut self, heads: &Sides<Head<'a>>, generic: Option<SortId>) -> Option<Sum> {
        let sums: Sides<Products> = self.each(heads, |heads, head| match head {
            Head::Datatype(products) | Head::Sop(products) => Some(products.clone()),
            Head::Forall(universal) => heads.scott(*universal),
            _ => None,
        })?;
        let arities = |products: &Products| products.iter().map(Vec::len).collect::<Vec<_>>();
        let shape = arities(sums.iter().flatten().next()?);
        if sums.iter().flatten().any(|products| arities(products) != shape) {
            return None;
        }
        let constructors = shape.iter().enumerate().map(|(tag, &arity)| {
            let field = |at: usize| sums.each_ref().map(|side| Some(side.as_ref()?[tag][at]));
            (0..arity).map(|at| self.sort(field(at), 0)).collect()
        });
        let constructors = constructors.collect();
        let scott = [0, 1].map(|side| match (&heads[side], &heads[1 - side]) {
            (None, Some(Head::Datatype(_))) => self.style == DatatypeStyle::Scott,
            (Some(head), _) | (None, Some(head)) => matches!(head, Head::Forall(_)),
            (None, None) => false,
        });
        Some(Sum { constructors, scott, generic })
    }
}
