//! What the classic and the readable printer share: scopes, groups and constants.

use super::escape::quote;
use super::layout::Layout;
use super::places::{Annotated, Occurrence};
use super::spelling::{Speller, Spelling};
use crate::ast::pir::{Binding, Recursivity};
use crate::ast::{AnyTerm, Constant, ConstantType, Data, Integer, descend};
use std::fmt::{Display, Write};

pub(super) struct Printer<'a> {
    pub out: Layout,
    pub terms: Speller<'a>,
    pub types: Speller<'a>,
    /// How many more nodes may be printed; the rest are elided.
    pub budget: usize,
    /// The longest string or byte string that is printed whole. An integer may be four times as long.
    longest_literal: usize,
    /// Where terms and names have been printed, if anyone has asked.
    pub places: Option<Annotated<'a>>,
}

/// How the names of one binding are printed.
pub(super) struct Declared<'a> {
    /// In the order of [`Binding::term_names`].
    pub terms: Vec<Spelling<'a>>,
    pub ty: Option<Spelling<'a>>,
}

impl<'a> Printer<'a> {
    /// A printer that gives a unique to any term or type variable with a reserved text.
    pub fn reserving(terms: fn(&str) -> bool, types: fn(&str) -> bool) -> Self {
        Printer {
            out: Layout::default(),
            terms: Speller::new(terms),
            types: Speller::new(types),
            budget: usize::MAX,
            longest_literal: usize::MAX,
            places: None,
        }
    }

    pub fn new() -> Self {
        Self::reserving(|_| false, |_| false)
    }

    pub fn eliding(budget: usize) -> Self {
        Printer { budget, longest_literal: 64, ..Self::new() }
    }

    pub fn text(&mut self, text: &str) {
        self.out.text(text);
    }

    pub fn show(&mut self, value: impl Display) {
        let _ = write!(self.out.line, "{value}");
    }

    /// Prints one node, unless the budget is spent, and closes the binders that it opens.
    pub fn node(&mut self, inside: impl FnOnce(&mut Self)) {
        if self.budget == 0 {
            return self.text("…");
        }
        self.budget -= 1;
        let depths = (self.terms.depth(), self.types.depth());
        descend(|| inside(self));
        self.terms.leave(depths.0);
        self.types.leave(depths.1);
    }

    /// [`node`](Self::node), for a term.
    pub fn term(&mut self, term: AnyTerm<'a>, inside: impl FnOnce(&mut Self)) {
        let start = self.out.line.len();
        self.node(inside);
        if let Some(places) = &mut self.places {
            places.terms.push((term, start..self.out.line.len()));
        }
    }

    pub fn binder(&mut self, spelling: Spelling<'a>) {
        self.name(spelling, true);
    }

    pub fn mention(&mut self, spelling: Spelling<'a>) {
        self.name(spelling, false);
    }

    fn name(&mut self, spelling: Spelling<'a>, binds: bool) {
        let start = self.out.line.len();
        self.show(spelling);
        if let Some(places) = &mut self.places {
            let range = start..self.out.line.len();
            places.names.push(Occurrence { name: spelling.name, range, binds });
        }
    }

    /// Text whose spaces are all kept or all broken.
    pub fn group(&mut self, indent: u8, inside: impl FnOnce(&mut Self)) {
        self.out.open(indent);
        inside(self);
        self.out.close();
    }

    /// Prints each item after a space, until the budget is spent.
    pub fn each<T>(&mut self, items: impl IntoIterator<Item = T>, item: impl Fn(&mut Self, T)) {
        for next in items {
            self.out.space();
            if self.budget == 0 {
                return self.text("…");
            }
            item(self, next);
        }
    }

    pub fn list<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T)) {
        self.group(1, |p| {
            p.text("[");
            for (index, next) in items.iter().enumerate() {
                if index > 0 {
                    p.text(",");
                    p.out.space();
                }
                if p.budget == 0 {
                    p.text("…");
                    break;
                }
                item(p, next);
            }
            p.text("]");
        });
    }

    pub fn pair(&mut self, first: impl FnOnce(&mut Self), second: impl FnOnce(&mut Self)) {
        self.text("(");
        first(self);
        self.text(", ");
        second(self);
        self.text(")");
    }

    /// Prints the bindings of a `let`, bringing each into scope when the language does.
    pub fn bindings(
        &mut self,
        recursivity: Recursivity,
        bindings: &[Binding<'a>],
        print: impl Fn(&mut Self, &Binding<'a>, &Declared<'a>),
    ) {
        let reserve = |p: &mut Self, binding: &Binding<'a>| Declared {
            terms: binding.term_names().map(|name| p.terms.reserve(name)).collect(),
            ty: binding.type_decl().map(|decl| p.types.reserve(decl.name)),
        };
        let enter = |p: &mut Self, declared: &Declared<'a>| {
            declared.terms.iter().for_each(|&spelling| p.terms.enter(spelling));
            declared.ty.iter().for_each(|&spelling| p.types.enter(spelling));
        };
        let mut group = Vec::new();
        if recursivity == Recursivity::Rec {
            group.extend(bindings.iter().map(|binding| reserve(self, binding)));
            group.iter().for_each(|declared| enter(self, declared));
        }
        let mut group = group.into_iter();
        for binding in bindings {
            self.out.newline();
            if self.budget == 0 {
                return self.text("…");
            }
            let declared = group.next().unwrap_or_else(|| reserve(self, binding));
            self.node(|p| {
                if let (Binding::Datatype(_), Some(own_name)) = (binding, declared.ty) {
                    p.types.enter(own_name);
                }
                print(p, binding, &declared);
            });
            if recursivity == Recursivity::NonRec {
                enter(self, &declared);
            }
        }
    }

    pub fn constant_type(&mut self, ty: &ConstantType) {
        let (head, arguments) = ty.spine();
        if head.arity() == 0 {
            return self.text(head.name());
        }
        self.text("(");
        self.text(head.name());
        for argument in arguments {
            self.text(" ");
            self.node(|p| p.constant_type(argument));
        }
        self.text(")");
    }

    /// A constant as the argument of something: data is in parentheses.
    pub fn enclosed_constant(&mut self, constant: &Constant) {
        let parentheses = if matches!(constant, Constant::Data(_)) { ["(", ")"] } else { ["", ""] };
        self.text(parentheses[0]);
        self.constant(constant);
        self.text(parentheses[1]);
    }

    pub fn constant(&mut self, constant: &Constant) {
        let part = |p: &mut Self, part: &Constant| p.node(|p| p.constant(part));
        match *constant {
            Constant::Integer(value) => self.integer("", value),
            Constant::ByteString(bytes) => self.bytes("#", bytes),
            Constant::String(text) => match text.char_indices().nth(self.longest_literal) {
                Some((end, _)) => quote(&format!("{}…", &text[..end]), &mut self.out.line),
                None => quote(text, &mut self.out.line),
            },
            Constant::Unit => self.text("()"),
            Constant::Bool(value) => self.text(if value { "True" } else { "False" }),
            Constant::Data(data) => self.data(data),
            Constant::List(_, items) | Constant::Array(_, items) => self.list(items, part),
            Constant::Pair(first, second) => self.pair(|p| part(p, first), |p| part(p, second)),
            Constant::G1(point) => self.bytes("0x", point),
            Constant::G2(point) => self.bytes("0x", point),
            Constant::MlResult(_) => self.text("<opaque>"),
            Constant::Value(currencies) => self.list(currencies, |p, currency| {
                let tokens = |p: &mut Self| {
                    p.list(currency.tokens, |p, token| {
                        p.node(|p| {
                            p.pair(|p| p.bytes("#", token.name), |p| p.show(token.quantity))
                        });
                    });
                };
                p.pair(|p| p.bytes("#", currency.id), tokens);
            }),
        }
    }

    pub fn data(&mut self, data: &Data) {
        let part = |p: &mut Self, part: &Data| p.node(|p| p.data(part));
        match *data {
            Data::Constr(tag, fields) => {
                self.integer("Constr ", tag);
                self.text(" ");
                self.list(fields, part);
            }
            Data::Map(entries) => {
                self.text("Map ");
                self.list(entries, |p, (key, value)| p.pair(|p| part(p, key), |p| part(p, value)));
            }
            Data::List(items) => {
                self.text("List ");
                self.list(items, part);
            }
            Data::Integer(value) => self.integer("I ", value),
            Data::Bytes(bytes) => self.bytes("B #", bytes),
        }
    }

    fn integer(&mut self, lead: &str, value: Integer) {
        self.text(lead);
        let start = self.out.line.len();
        self.show(value);
        let (end, kept) = (self.out.line.len(), self.longest_literal);
        if (end - start) / 4 > kept {
            self.out.line.replace_range(start + kept..end - kept, "…");
        }
    }

    fn bytes(&mut self, lead: &str, bytes: &[u8]) {
        let shown = &bytes[..bytes.len().min(self.longest_literal)];
        let ellipsis = if shown.len() < bytes.len() { "…" } else { "" };
        self.show(format_args!("{lead}{}{ellipsis}", hex::encode(shown)));
    }
}

/// Takes a chain of applications apart into its head and its arguments, first to last.
pub(super) fn spine<T: Copy, A>(mut head: T, split: impl Fn(T) -> Option<(T, A)>) -> (T, Vec<A>) {
    let mut arguments = Vec::new();
    while let Some((function, argument)) = split(head) {
        arguments.push(argument);
        head = function;
    }
    arguments.reverse();
    (head, arguments)
}
