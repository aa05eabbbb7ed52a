//! Builds an abstract argument for each side.
//!
//! Every argument is untyped code, which the machine can give to a program of any language.

use super::{Assets, Form, Node};
use crate::ast::uplc::{self, Term};
use crate::ast::{Arena, Constant, Currency, Data, Integer, Name, Token};
use crate::input_search::sorts::{Sort, SortId, Sorts};
use crate::programs::build::Uplc;

/// An argument, as each side takes it.
pub(crate) type Argument<'r> = [Term<'r>; 2];

/// Builds the tree that starts at position `start` of an input. Each outermost `Data` in it is
/// added to `roots`, with its position.
pub(crate) fn build<'r>(
    arena: &'r Arena,
    sorts: &Sorts<'_>,
    tree: &[Node],
    start: usize,
    roots: &mut Vec<(usize, &'r Data<'r>)>,
) -> Argument<'r> {
    let mut builder = Builder { arena, sorts, roots, names: Vec::new() };
    // Children come off in order, as they were built in reverse.
    let mut stack = Vec::new();
    for (at, node) in tree.iter().enumerate().rev() {
        let first = stack.len() - node.children as usize;
        stack[first..].reverse();
        let built = builder.node(&node.form, start + at, &stack[first..]);
        stack.truncate(first);
        stack.push(built);
    }
    builder.terms(stack[0])
}

#[derive(Clone, Copy)]
enum Built<'r> {
    Data(usize, Data<'r>),
    Entry(&'r [Built<'r>]),
    Constant(Constant<'r>),
    Terms(Argument<'r>),
}

struct Builder<'b, 'a, 'r> {
    arena: &'r Arena,
    sorts: &'b Sorts<'a>,
    roots: &'b mut Vec<(usize, &'r Data<'r>)>,
    names: Vec<Name<'r>>,
}

impl<'r> Builder<'_, '_, 'r> {
    fn node(&mut self, form: &Form, at: usize, children: &[Built<'r>]) -> Built<'r> {
        let arena = self.arena;
        Built::Constant(match (form, children) {
            (Form::Integer(value), _) => Constant::Integer(match i64::try_from(&**value) {
                Ok(small) => Integer::Small(small),
                Err(_) => Integer::new(arena, (**value).clone()),
            }),
            (Form::Bytes(bytes), _) => Constant::ByteString(arena.slice(bytes)),
            (Form::Text(text), _) => Constant::String(arena.text(text)),
            (Form::Unit, _) => Constant::Unit,
            (Form::Bool(value), _) => Constant::Bool(*value),
            (Form::G1(point), _) => Constant::G1(point),
            (Form::G2(point), _) => Constant::G2(point),
            (Form::Assets(assets), _) => value(arena, assets),
            (Form::List(item) | Form::Array(item), _) => {
                let ty = self.sorts.constant_type(arena, *item);
                let items: Vec<_> = children.iter().map(|&child| self.constant(child)).collect();
                let container =
                    if let Form::List(_) = form { Constant::List } else { Constant::Array };
                container(ty, arena.slice(&items))
            }
            (Form::Pair, [Built::Data(..), Built::Data(..)]) => {
                return Built::Entry(arena.slice(children));
            }
            (Form::Pair, _) => self.pair(children),
            _ if form.is_data() => return Built::Data(at, data(arena, form, children)),
            _ => {
                let parts: Vec<_> = children.iter().map(|&child| self.terms(child)).collect();
                return Built::Terms([0, 1].map(|side| {
                    let parts: Vec<_> = parts.iter().map(|part| part[side]).collect();
                    self.term(form, side, &parts)
                }));
            }
        })
    }

    fn term(&mut self, form: &Form, side: usize, parts: &[Term<'r>]) -> Term<'r> {
        use uplc::Node::{Apply, Case, Constr, Delay, Error, Force, Lam, Var};
        let (arena, terms) = (self.arena, Uplc::new(self.arena));
        let scott = |sort: SortId| match self.sorts.get(sort) {
            Sort::Sum(sum) if sum.scott[side] => Some(sum),
            _ => None,
        };
        terms.node(match *form {
            Form::Constr(sort, tag) => match scott(sort) {
                Some(sum) => return terms.scott(sum.constructors.len(), tag as usize, parts),
                None => Constr(tag, arena.slice(parts)),
            },
            Form::Match(sort) => {
                let scrutinee = scott(sort).map_or(parts[0], |sum| terms.decode(&sum, parts[0]));
                Case(scrutinee, arena.slice(&parts[1..]))
            }
            Form::Lambda(number) => Lam(self.name(number), parts[0]),
            Form::Variable(number) => Var(self.name(number)),
            Form::Apply => Apply(parts[0], parts[1]),
            Form::Delay => Delay(parts[0]),
            Form::Force => Force(parts[0]),
            Form::Call(builtin) => return terms.call(builtin, parts.iter().copied()),
            Form::If => return terms.if_then_else(parts[0], parts[1], parts[2]),
            Form::Trace(number) => {
                Force(terms.trace(&format!("input {number}"), terms.delay(parts[0])))
            }
            _ => Error,
        })
    }

    fn name(&mut self, number: usize) -> Name<'r> {
        while self.names.len() <= number {
            self.names.push(self.arena.name(&format!("x{}", self.names.len())));
        }
        self.names[number]
    }

    fn pair(&mut self, parts: &[Built<'r>]) -> Constant<'r> {
        let [first, second] = [parts[0], parts[1]].map(|part| self.constant(part));
        Constant::Pair(self.arena.alloc(first), self.arena.alloc(second))
    }

    fn constant(&mut self, built: Built<'r>) -> Constant<'r> {
        match built {
            Built::Data(at, data) => {
                let data = self.arena.alloc(data);
                self.roots.push((at, data));
                Constant::Data(data)
            }
            Built::Entry(parts) => self.pair(parts),
            Built::Constant(constant) => constant,
            Built::Terms(_) => unreachable!("the slots in a constant take only constants"),
        }
    }

    fn terms(&mut self, built: Built<'r>) -> Argument<'r> {
        match built {
            Built::Terms(terms) => terms,
            _ => [Uplc::new(self.arena).constant(self.constant(built)); 2],
        }
    }
}

fn data<'r>(arena: &'r Arena, form: &Form, children: &[Built<'r>]) -> Data<'r> {
    const FILLER: Data = Data::Integer(Integer::Small(0));
    let item = |built: &Built<'r>| match *built {
        Built::Data(_, data) => data,
        _ => unreachable!("the slots in data take only data"),
    };
    let entry = |built: &Built<'r>| match *built {
        Built::Entry([key, value]) => (item(key), item(value)),
        _ => unreachable!("the slots in a map take only entries"),
    };
    // A spare cell gives every list an end address of its own, by which its tails are recognised.
    let items = || &arena.collect(children.iter().map(item).chain([FILLER]))[..children.len()];
    match (form, children) {
        (Form::DataConstr(tag), _) => {
            let tag =
                i64::try_from(*tag).map_or_else(|_| Integer::new(arena, *tag), Integer::Small);
            Data::Constr(tag, items())
        }
        (Form::DataList, _) => Data::List(items()),
        (Form::DataMap, _) => {
            let entries = arena.collect(children.iter().map(entry).chain([(FILLER, FILLER)]));
            Data::Map(&entries[..children.len()])
        }
        (_, [Built::Constant(Constant::Integer(value))]) => Data::Integer(*value),
        (_, [Built::Constant(Constant::ByteString(bytes))]) => Data::Bytes(bytes),
        _ => unreachable!("a leaf of data holds an integer or bytes"),
    }
}

fn value<'r>(arena: &'r Arena, assets: &Assets) -> Constant<'r> {
    let currencies = assets.iter().map(|(id, tokens)| {
        let token = |(name, &quantity): (&Vec<u8>, _)| Token { name: arena.slice(name), quantity };
        Currency { id: arena.slice(id), tokens: arena.collect(tokens.iter().map(token)) }
    });
    Constant::Value(arena.collect(currencies))
}
