//! Coq terms in which equal parts are written once, since Coq reads large literals slowly.

use crate::ast::descend;
use hashbrown::HashMap;
use std::borrow::Cow;
use std::fmt::Write;

/// A term is cut into definitions at this depth, well within what Coq's parser can nest.
const MAX_DEPTH: usize = 40;
const LINE_WIDTH: usize = 100;
const SPELLED_WIDTH: usize = 85;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(usize);

/// A head applied to arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Application {
    head: Cow<'static, str>,
    arguments: Box<[Id]>,
}

pub(super) struct Shared {
    prefix: &'static str,
    /// Each comes after its arguments, and with the number of places that use it.
    terms: Vec<(Application, usize)>,
    ids: HashMap<Application, Id>,
    uniques: HashMap<(Id, usize), u64>,
    exported: Vec<Id>,
}

impl Shared {
    /// Every name that it defines starts with `prefix`.
    pub fn new(prefix: &'static str) -> Self {
        Shared {
            prefix,
            terms: Vec::new(),
            ids: HashMap::new(),
            uniques: HashMap::new(),
            exported: Vec::new(),
        }
    }

    fn intern(&mut self, application: Application) -> Id {
        *self.ids.entry(application).or_insert_with_key(|application| {
            application.arguments.iter().for_each(|&Id(argument)| self.terms[argument].1 += 1);
            self.terms.push((application.clone(), 0));
            Id(self.terms.len() - 1)
        })
    }

    /// Heads are fixed text, so nothing from a program can become Coq syntax through one.
    pub fn apply<const N: usize>(&mut self, head: &'static str, arguments: [Id; N]) -> Id {
        self.intern(Application { head: head.into(), arguments: arguments.into() })
    }

    pub fn word(&mut self, word: &'static str) -> Id {
        self.apply(word, [])
    }

    /// A numeral in the scope of its type: `nat`, `N`, `Z` or `positive`.
    pub fn number(&mut self, number: impl Into<i128>, scope: &'static str) -> Id {
        let number = number.into();
        self.literal(if number < 0 {
            format!("({number})%{scope}")
        } else {
            format!("{number}%{scope}")
        })
    }

    /// Short plain text is written as a string, and anything else in hexadecimal.
    pub fn bytes(&mut self, bytes: &[u8]) -> Id {
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b" _'$.,:-".contains(byte);
        if bytes.len() <= 80 && bytes.iter().all(is_plain) {
            return self.literal(format!("\"{}\"%bytes", String::from_utf8_lossy(bytes)));
        }
        let line = |shared: &mut Self, it| shared.literal(format!("\"{}\"%bytes", hex::encode(it)));
        apply!(self, "hex", self.list("bytes", bytes.chunks(32), line))
    }

    fn literal(&mut self, text: String) -> Id {
        self.intern(Application { head: text.into(), arguments: Box::default() })
    }

    pub fn list<T>(
        &mut self,
        ty: &'static str,
        items: impl IntoIterator<Item = T>,
        mut item: impl FnMut(&mut Self, T) -> Id,
    ) -> Id {
        let items = items.into_iter().map(|each| item(self, each)).collect();
        self.list_of(ty, items)
    }

    /// Types are given, which spares Coq from inferring them at every item.
    pub fn list_of(&mut self, ty: &'static str, items: Vec<Id>) -> Id {
        let ty = self.word(ty);
        let empty = self.apply("@nil", [ty]);
        items.into_iter().rev().fold(empty, |rest, first| self.apply("@cons", [ty, first, rest]))
    }

    /// A name that is the same for the same text and `variant`, and for no other.
    pub fn name(&mut self, text: &str, variant: usize) -> Id {
        let (text, unused) = (self.bytes(text.as_bytes()), self.uniques.len() as u64 + 1);
        let unique = *self.uniques.entry((text, variant)).or_insert(unused);
        apply!(self, "Name", self.number(unique, "positive"), text)
    }

    /// Gives the term the next numbered name. Tells how many have one.
    pub fn export(&mut self, id: Id) -> usize {
        self.terms[id.0].1 += 1;
        self.exported.push(id);
        self.exported.len()
    }

    /// The definitions, with the exported terms last and numbered from `first`.
    pub fn definitions(&self, first: usize) -> String {
        let mut printer = Printer { shared: self, named: Vec::new(), text: String::new(), line: 0 };
        let mut depths: Vec<usize> = Vec::new();
        for (position, (term, uses)) in self.terms.iter().enumerate() {
            let depth = 1 + term.arguments.iter().map(|id| depths[id.0]).max().unwrap_or(0);
            // Coq evaluates a numeral or a string each time that it reads one.
            let is_dear = depth > 1 || term.head.contains('%');
            let is_named = depth >= MAX_DEPTH || is_dear && *uses > 1;
            printer.named.push(false);
            if is_named {
                printer.define(format_args!("{}_{position}", self.prefix), Id(position));
            }
            printer.named[position] = is_named;
            depths.push(if is_named { 1 } else { depth });
        }
        for (number, &id) in (first..).zip(&self.exported) {
            printer.define(format_args!("{}{number}", self.prefix), id);
        }
        printer.text
    }

    /// One term for a person to read: with nothing shared, and lists in brackets. If it is a list,
    /// each item has a line. `bytes_scope` must be open.
    pub fn spelled_out(&self, id: Id) -> String {
        let mut printer = Printer { shared: self, named: Vec::new(), text: String::new(), line: 0 };
        printer.spell(id, Place::Whole);
        printer.text
    }
}

/// Where a term is spelled out. Coq knows the scope of a numeral that is a constructor's field.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Whole,
    Item,
    Field,
    InPair,
}

struct Printer<'s> {
    shared: &'s Shared,
    named: Vec<bool>,
    text: String,
    /// Where the current line starts.
    line: usize,
}

impl Printer<'_> {
    fn define(&mut self, name: std::fmt::Arguments<'_>, id: Id) {
        self.line = self.text.len();
        _ = write!(self.text, "Definition {name} :=");
        self.term(id, false);
        self.text += ".\n";
    }

    fn spell(&mut self, id: Id, place: Place) {
        let terms = &self.shared.terms;
        let Application { head, arguments } = &terms[id.0].0;
        if head == "@nil" || head == "@cons" {
            let (mut rest, mut items) = (arguments, Vec::new());
            while let [_, first, others] = **rest {
                items.push(first);
                rest = &terms[others.0].0.arguments;
            }
            self.text.push('[');
            for (position, &item) in items.iter().enumerate() {
                self.text.extend((position > 0).then_some(';'));
                if place == Place::Whole && items.len() > 1 {
                    self.new_line("    ");
                } else if position > 0 {
                    self.space();
                }
                descend(|| self.spell(item, Place::Item));
            }
            return self.text.push(']');
        }
        let (open, close) = brackets(matches!(place, Place::Field | Place::InPair), arguments);
        let bare = head.rsplit_once('%').filter(|it| place == Place::Field || it.1 == "bytes");
        self.text.extend([open, bare.map_or(head, |it| it.0)]);
        let inner = if head == "pair" { Place::InPair } else { Place::Field };
        for &argument in arguments {
            self.space();
            descend(|| self.spell(argument, inner));
        }
        self.text += close;
    }

    fn space(&mut self) {
        if self.text.len() - self.line < SPELLED_WIDTH {
            return self.text.push(' ');
        }
        self.new_line("      ");
    }

    fn new_line(&mut self, indent: &str) {
        self.line = self.text.len();
        self.text.extend(["\n", indent]);
    }

    fn term(&mut self, Id(position): Id, is_argument: bool) {
        if self.text.len() - self.line > LINE_WIDTH {
            self.line = self.text.len();
            self.text += "\n ";
        }
        self.text.push(' ');
        let Application { head, arguments } = &self.shared.terms[position].0;
        if self.named[position] {
            _ = write!(self.text, "{}_{position}", self.shared.prefix);
            return;
        }
        let (open, close) = brackets(is_argument, arguments);
        self.text.extend([open, head]);
        arguments.iter().for_each(|&argument| self.term(argument, true));
        self.text += close;
    }
}

fn brackets(is_argument: bool, arguments: &[Id]) -> (&'static str, &'static str) {
    if is_argument && !arguments.is_empty() { ("(", ")") } else { ("", "") }
}
