//! Tells whether a `case` can meet a constant, which the ledger allows only from protocol version 11.
//!
//! Syntax does not say: `case x` is on whatever reaches `x`. So this follows values through the
//! program, with one set of possible values for each term and variable (0-CFA). The sets hold all
//! that any run can put there, and may hold more. The program's arguments are any constants.

use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Builtin, Constant, Name, Sort, Span, TypeConstructor};
use hashbrown::{HashMap, HashSet};
use serde::Serialize;

/// The analysis takes cubic time at worst, so it gives up after this many steps.
const FUEL: usize = 4_000_000;

/// Whether a program uses `case` on a constant, such as a boolean or an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CaseOnConstant {
    /// No run on constant arguments does.
    Never,
    /// That could not be ruled out.
    Possibly,
    /// It has a `case` that no `constr` can reach, and that a constant may.
    Yes,
}

/// The answer, and the first `case` that it is about.
pub(super) fn case_on_constant(program: Term<'_>) -> (CaseOnConstant, Span) {
    let is_case = |term: &Term<'_>| matches!(term.node(), Node::Case(..));
    let Some(first) = program.subterms().find(is_case) else {
        return (CaseOnConstant::Never, Span::default());
    };
    let mut flow = Flow::new();
    let result = flow.set_of(program);
    flow.watch(result, Use::Copy(RESULTS));
    flow.apply(RESULTS, CONSTANTS, RESULTS);
    if !flow.settle() {
        return (CaseOnConstant::Possibly, first.span());
    }
    let is_constr = |&value: &Id| matches!(flow.values[value], Value::Constr(..));
    let hit = flow.cases.iter().filter(|&&(set, _)| flow.known.contains(&(set, CONSTANT)));
    let certain = hit.clone().find(|&&(set, _)| !flow.sets[set].values.iter().any(is_constr));
    match (certain, hit.clone().next()) {
        (Some(&(_, span)), _) => (CaseOnConstant::Yes, span),
        (None, Some(&(_, span))) => (CaseOnConstant::Possibly, span),
        (None, None) => (CaseOnConstant::Never, Span::default()),
    }
}

/// A position in [`Flow::values`] or [`Flow::sets`].
type Id = usize;

const CONSTANT: Id = 0;
/// The set of just [`CONSTANT`].
const CONSTANTS: Id = 0;
/// The set of what the program gives after any number of arguments.
const RESULTS: Id = 1;

/// Constants that `case` refuses in every protocol version, such as data, are left out.
#[derive(Clone, Copy)]
enum Value<'a> {
    Constant,
    Lam(Name<'a>, Term<'a>),
    Delay(Term<'a>),
    Constr(u64, &'a [Term<'a>]),
    /// A builtin with some arguments, and the set of those that it may return.
    Builtin(Builtin, usize, Id),
}

/// What is done with each value of a set. The last set is that of the result.
#[derive(Clone, Copy)]
enum Use<'a> {
    Copy(Id),
    Apply(Id, Id),
    Force(Id),
    Case(&'a [Term<'a>], Id),
}

#[derive(Default)]
struct Set<'a> {
    values: Vec<Id>,
    uses: Vec<Use<'a>>,
}

#[derive(Default)]
struct Flow<'a> {
    values: Vec<Value<'a>>,
    sets: Vec<Set<'a>>,
    /// Each set with each of its values.
    known: HashSet<(Id, Id)>,
    copies: HashSet<(Id, Id)>,
    terms: HashMap<usize, Id>,
    variables: HashMap<Name<'a>, Id>,
    /// The partial application that each call makes of each builtin, and its set.
    partials: HashMap<(Id, Id, Builtin, usize), (Id, Id)>,
    /// The scrutinee of each `case` that may run.
    cases: Vec<(Id, Span)>,
    unread: Vec<(Term<'a>, Id)>,
    pending: Vec<(Id, Use<'a>)>,
    work: usize,
}

impl<'a> Flow<'a> {
    fn new() -> Self {
        let sets = vec![Set::default(), Set::default()];
        let mut flow = Flow { values: vec![Value::Constant], sets, ..Flow::default() };
        flow.add(CONSTANTS, CONSTANT);
        flow
    }

    /// Whether the sets became complete before the fuel ran out.
    fn settle(&mut self) -> bool {
        while self.work < FUEL {
            if let Some((term, set)) = self.unread.pop() {
                self.read(term, set);
            } else if let Some((value, used)) = self.pending.pop() {
                self.deliver(value, used);
            } else {
                return true;
            }
        }
        false
    }

    fn new_set(&mut self) -> Id {
        self.sets.push(Set::default());
        self.sets.len() - 1
    }

    fn new_value(&mut self, value: Value<'a>) -> Id {
        self.values.push(value);
        self.values.len() - 1
    }

    fn variable(&mut self, name: Name<'a>) -> Id {
        let next = self.sets.len();
        let set = *self.variables.entry(name).or_insert(next);
        if set == next { self.new_set() } else { set }
    }

    /// The set of a term's values. Asking for it says that the term may run.
    fn set_of(&mut self, term: Term<'a>) -> Id {
        if let Node::Var(name) = *term.node() {
            return self.variable(name);
        }
        let next = self.sets.len();
        let set = *self.terms.entry(AnyTerm::from(term).address()).or_insert(next);
        if set == next {
            self.new_set();
            self.unread.push((term, set));
        }
        set
    }

    fn add(&mut self, set: Id, value: Id) {
        if self.known.insert((set, value)) {
            let Set { values, uses } = &mut self.sets[set];
            values.push(value);
            self.work += uses.len();
            self.pending.extend(uses.iter().map(|&used| (value, used)));
        }
    }

    fn watch(&mut self, set: Id, used: Use<'a>) {
        if matches!(used, Use::Copy(to) if !self.copies.insert((set, to))) {
            return;
        }
        let Set { values, uses } = &mut self.sets[set];
        uses.push(used);
        self.work += 1 + values.len();
        self.pending.extend(values.iter().map(|&value| (value, used)));
    }

    fn apply(&mut self, function: Id, argument: Id, result: Id) {
        self.watch(function, Use::Apply(argument, result));
    }

    fn run(&mut self, term: Term<'a>, arguments: &[Id], result: Id) {
        let mut function = self.set_of(term);
        for &argument in arguments {
            let applied = self.new_set();
            self.apply(function, argument, applied);
            function = applied;
        }
        self.watch(function, Use::Copy(result));
    }

    fn read(&mut self, term: Term<'a>, set: Id) {
        let value = match *term.node() {
            Node::Var(_) | Node::Error => return,
            Node::Constant(Constant::Data(_) | Constant::ByteString(_) | Constant::String(_)) => {
                return;
            }
            Node::Constant(_) => return self.add(set, CONSTANT),
            Node::Apply(function, argument) => {
                let (function, argument) = (self.set_of(function), self.set_of(argument));
                return self.apply(function, argument, set);
            }
            Node::Force(body) => {
                let body = self.set_of(body);
                return self.watch(body, Use::Force(set));
            }
            Node::Case(scrutinee, branches) => {
                let scrutinee = self.set_of(scrutinee);
                self.cases.push((scrutinee, term.span()));
                return self.watch(scrutinee, Use::Case(branches, set));
            }
            Node::Lam(name, body) => Value::Lam(name, body),
            Node::Delay(body) => Value::Delay(body),
            Node::Builtin(builtin) => Value::Builtin(builtin, 0, self.new_set()),
            Node::Constr(tag, fields) => {
                fields.iter().for_each(|&field| _ = self.set_of(field));
                Value::Constr(tag, fields)
            }
        };
        let value = self.new_value(value);
        self.add(set, value);
    }

    fn deliver(&mut self, value: Id, used: Use<'a>) {
        match (self.values[value], used) {
            (_, Use::Copy(to)) | (Value::Builtin(..), Use::Force(to)) => self.add(to, value),
            (Value::Delay(body), Use::Force(result)) => self.run(body, &[], result),
            (Value::Lam(name, body), Use::Apply(argument, result)) => {
                let parameter = self.variable(name);
                self.watch(argument, Use::Copy(parameter));
                self.run(body, &[], result);
            }
            (Value::Builtin(builtin, given, held), Use::Apply(argument, result)) => {
                self.call(builtin, given, [held, argument, result]);
            }
            (Value::Constr(tag, fields), Use::Case(branches, result)) => {
                if let Some(&branch) = usize::try_from(tag).ok().and_then(|tag| branches.get(tag)) {
                    let fields: Vec<_> = fields.iter().map(|&field| self.set_of(field)).collect();
                    self.run(branch, &fields, result);
                }
            }
            (Value::Constant, Use::Case(branches, result)) => {
                branches.iter().for_each(|&branch| self.run(branch, &[], result));
                // The first branch gets the parts of a list or a pair.
                branches.iter().take(1).for_each(|&it| self.run(it, &[CONSTANTS; 2], result));
            }
            _ => {}
        }
    }

    /// Gives a builtin one more argument.
    fn call(&mut self, builtin: Builtin, given: usize, [held, argument, result]: [Id; 3]) {
        let (takes, gives) = (builtin.arguments(), builtin.result());
        let is_choice = |sort: &Sort| *sort == gives && matches!(gives, Sort::Parameter(_));
        let mut choices = result;
        if given + 1 < takes.len() {
            let key = (argument, result, builtin, given);
            let partial = self.partials.get(&key).copied().unwrap_or_else(|| {
                let set = self.new_set();
                (self.new_value(Value::Builtin(builtin, given + 1, set)), set)
            });
            self.partials.insert(key, partial);
            self.add(result, partial.0);
            choices = partial.1;
        } else if !takes.iter().any(is_choice) && may_be_cased(gives) {
            self.add(result, CONSTANT);
        }
        self.watch(held, Use::Copy(choices));
        if is_choice(&takes[given]) {
            self.watch(argument, Use::Copy(choices));
        }
    }
}

fn may_be_cased(sort: Sort) -> bool {
    use TypeConstructor::{ByteString, Data, String};
    !matches!(sort, Sort::Atom(Data | ByteString | String))
}
