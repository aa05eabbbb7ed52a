//! Tells whether a `case` can meet a constant, which works only from protocol version 11.
//!
//! Syntax does not say: `case x` is on whatever reaches `x`. So this follows values through the
//! program, with one set of possible values for each term and variable (control-flow analysis). The
//! sets hold all that any run can put there, and may hold more. The program's arguments are any
//! constants.
//!
//! At first all calls of a function share its sets (0-CFA). If that leaves a doubt, each place that
//! calls it gets its own (1-CFA), which tells apart the uses of a polymorphic function.

use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Builtin, Constant, Name, Sort, Span, TypeConstructor};
use hashbrown::{HashMap, HashSet};
use serde::Serialize;

/// The analysis can take exponential time, so it gives up after this many steps.
const FUEL: usize = 2_000_000;
/// A new scope counts as this many, for its memory.
const SCOPE_STEPS: usize = 20;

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

/// The answer, and a `case` that it is about.
pub(super) fn case_on_constant(program: Term<'_>) -> (CaseOnConstant, Span) {
    if !program.subterms().any(|term| matches!(term.node(), Node::Case(..))) {
        return (CaseOnConstant::Never, Span::default());
    }
    match Flow::analyse(program, false) {
        Some(doubt @ (CaseOnConstant::Possibly, _)) => {
            Flow::analyse(program, true).unwrap_or(doubt)
        }
        answer => answer.unwrap_or((CaseOnConstant::Possibly, Span::default())),
    }
}

/// A position in [`Flow::values`], [`Flow::sets`] or [`Flow::scopes`].
type Id = usize;
/// The address of a term that calls or forces.
type Site = usize;

const CONSTANT: Id = 0;
/// The set of just [`CONSTANT`].
const CONSTANTS: Id = 0;
/// The set of what the program gives after any number of arguments.
const RESULTS: Id = 1;
const EMPTY_SCOPE: Id = 0;

/// Constants that `case` refuses in every protocol version, such as data, are left out.
#[derive(Clone, Copy)]
enum Value<'a> {
    Constant,
    Lam {
        parameter: Name<'a>,
        body: Term<'a>,
        scope: Id,
    },
    Delay {
        body: Term<'a>,
        scope: Id,
    },
    Constr {
        tag: u64,
        fields: &'a [Term<'a>],
        scope: Id,
    },
    /// `choices` is the set of the given arguments that it may return.
    Builtin {
        builtin: Builtin,
        given: usize,
        choices: Id,
    },
}

/// What is done with each value of a set.
#[derive(Clone, Copy)]
enum Use<'a> {
    Copy(Id),
    Apply { argument: Id, site: Site, result: Id },
    Force { site: Site, result: Id },
    Case { branches: &'a [Term<'a>], scope: Id, result: Id },
}

#[derive(Default)]
struct Set<'a> {
    values: Vec<Id>,
    uses: Vec<Use<'a>>,
}

#[derive(Default)]
struct Flow<'a> {
    by_site: bool,
    values: Vec<Value<'a>>,
    sets: Vec<Set<'a>>,
    /// Each gives the set of each variable.
    scopes: Vec<im::HashMap<Name<'a>, Id>>,
    /// Each set with each of its values.
    known: HashSet<(Id, Id)>,
    copies: HashSet<(Id, Id)>,
    /// The set of each term in each scope.
    terms: HashMap<(Site, Id), Id>,
    /// The scope of the body of each function or delay, when it is entered from a site.
    entered: HashMap<(Id, Site), Id>,
    /// The partial application that each call makes of each builtin, and its choices.
    partials: HashMap<(Id, Id, Builtin, usize), (Id, Id)>,
    /// Each `case` that may run, with a set of its scrutinee.
    cases: Vec<(Term<'a>, Id)>,
    unread: Vec<(Term<'a>, Id, Id)>,
    pending: Vec<(Id, Use<'a>)>,
    work: usize,
}

fn site(term: Term<'_>) -> Site {
    AnyTerm::from(term).address()
}

impl<'a> Flow<'a> {
    /// `None` if the fuel runs out.
    fn analyse(program: Term<'a>, by_site: bool) -> Option<(CaseOnConstant, Span)> {
        let (values, sets) = (vec![Value::Constant], vec![Set::default(), Set::default()]);
        let scopes = vec![im::HashMap::new()];
        let mut flow = Flow { by_site, values, sets, scopes, ..Flow::default() };
        flow.add(CONSTANTS, CONSTANT);
        flow.run(program, EMPTY_SCOPE, &[], RESULTS);
        flow.watch(RESULTS, Use::Apply { argument: CONSTANTS, site: 0, result: RESULTS });
        while flow.work < FUEL {
            if let Some((term, scope, set)) = flow.unread.pop() {
                flow.read(term, scope, set);
            } else if let Some((value, used)) = flow.pending.pop() {
                flow.deliver(value, used);
            } else {
                return Some(flow.answer());
            }
        }
        None
    }

    fn answer(&self) -> (CaseOnConstant, Span) {
        let is_constr = |&value: &Id| matches!(self.values[value], Value::Constr { .. });
        let on_constr =
            self.cases.iter().filter(|(_, set)| self.sets[*set].values.iter().any(is_constr));
        let on_constr: HashSet<_> = on_constr.map(|&(case, _)| site(case)).collect();
        let mut hit = self.cases.iter().filter(|&&(_, set)| self.known.contains(&(set, CONSTANT)));
        match (hit.clone().find(|&&(case, _)| !on_constr.contains(&site(case))), hit.next()) {
            (Some((case, _)), _) => (CaseOnConstant::Yes, case.span()),
            (None, Some((case, _))) => (CaseOnConstant::Possibly, case.span()),
            (None, None) => (CaseOnConstant::Never, Span::default()),
        }
    }

    fn new_set(&mut self) -> Id {
        self.work += 1;
        self.sets.push(Set::default());
        self.sets.len() - 1
    }

    fn new_value(&mut self, value: Value<'a>) -> Id {
        self.values.push(value);
        self.values.len() - 1
    }

    /// The set of a term's values. Asking for it says that the term may run.
    fn set_of(&mut self, term: Term<'a>, scope: Id) -> Id {
        if let Node::Var(name) = term.node() {
            return self.scopes[scope].get(name).copied().unwrap_or(CONSTANTS);
        }
        let next = self.sets.len();
        let set = *self.terms.entry((site(term), scope)).or_insert(next);
        if set == next {
            self.new_set();
            self.unread.push((term, scope, set));
        }
        set
    }

    /// The scope inside a function or a delay that was made in `outer`.
    fn enter(&mut self, value: Id, outer: Id, parameter: Option<Name<'a>>, site: Site) -> Id {
        let (key, next) = ((value, if self.by_site { site } else { 0 }), self.scopes.len());
        let scope = *self.entered.entry(key).or_insert(next);
        if scope == next {
            let mut variables = self.scopes[outer].clone();
            variables.extend(parameter.map(|name| (name, self.new_set())));
            self.scopes.push(variables);
            self.work += SCOPE_STEPS;
        }
        scope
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

    /// Runs a term applied to arguments.
    fn run(&mut self, term: Term<'a>, scope: Id, arguments: &[Id], result: Id) {
        let mut function = self.set_of(term, scope);
        for &argument in arguments {
            let result = self.new_set();
            self.watch(function, Use::Apply { argument, site: site(term), result });
            function = result;
        }
        self.watch(function, Use::Copy(result));
    }

    fn read(&mut self, term: Term<'a>, scope: Id, result: Id) {
        let value = match *term.node() {
            Node::Var(_) | Node::Error => return,
            Node::Constant(Constant::Data(_) | Constant::ByteString(_) | Constant::String(_)) => {
                return;
            }
            Node::Constant(_) => return self.add(result, CONSTANT),
            Node::Apply(function, argument) => {
                let [function, argument] = [function, argument].map(|it| self.set_of(it, scope));
                return self.watch(function, Use::Apply { argument, site: site(term), result });
            }
            Node::Force(body) => {
                let body = self.set_of(body, scope);
                return self.watch(body, Use::Force { site: site(term), result });
            }
            Node::Case(scrutinee, branches) => {
                let scrutinee = self.set_of(scrutinee, scope);
                self.cases.push((term, scrutinee));
                return self.watch(scrutinee, Use::Case { branches, scope, result });
            }
            Node::Lam(parameter, body) => Value::Lam { parameter, body, scope },
            Node::Delay(body) => Value::Delay { body, scope },
            Node::Builtin(builtin) => Value::Builtin { builtin, given: 0, choices: self.new_set() },
            Node::Constr(tag, fields) => {
                fields.iter().for_each(|&field| _ = self.set_of(field, scope));
                Value::Constr { tag, fields, scope }
            }
        };
        let value = self.new_value(value);
        self.add(result, value);
    }

    fn deliver(&mut self, value: Id, used: Use<'a>) {
        match (self.values[value], used) {
            (_, Use::Copy(result)) | (Value::Builtin { .. }, Use::Force { result, .. }) => {
                self.add(result, value);
            }
            (Value::Delay { body, scope }, Use::Force { site, result }) => {
                let scope = self.enter(value, scope, None, site);
                self.run(body, scope, &[], result);
            }
            (Value::Lam { parameter, body, scope }, Use::Apply { argument, site, result }) => {
                let scope = self.enter(value, scope, Some(parameter), site);
                self.watch(argument, Use::Copy(self.scopes[scope][&parameter]));
                self.run(body, scope, &[], result);
            }
            (Value::Builtin { builtin, given, choices }, Use::Apply { argument, result, .. }) => {
                self.call(builtin, given, [choices, argument, result]);
            }
            (Value::Constr { tag, fields, scope: made }, Use::Case { branches, scope, result }) => {
                if let Some(&branch) = usize::try_from(tag).ok().and_then(|tag| branches.get(tag)) {
                    let fields: Vec<_> = fields.iter().map(|&it| self.set_of(it, made)).collect();
                    self.run(branch, scope, &fields, result);
                }
            }
            (Value::Constant, Use::Case { branches, scope, result }) => {
                branches.iter().for_each(|&branch| self.run(branch, scope, &[], result));
                // The first branch gets the parts of a list or a pair.
                branches
                    .iter()
                    .take(1)
                    .for_each(|&it| self.run(it, scope, &[CONSTANTS; 2], result));
            }
            _ => {}
        }
    }

    /// Gives a builtin one more argument.
    fn call(&mut self, builtin: Builtin, given: usize, [earlier, argument, result]: [Id; 3]) {
        let (takes, gives) = (builtin.arguments(), builtin.result());
        let is_choice = |sort: &Sort| *sort == gives && matches!(gives, Sort::Parameter(_));
        let mut choices = result;
        if given + 1 < takes.len() {
            let key = (argument, result, builtin, given);
            let partial = self.partials.get(&key).copied().unwrap_or_else(|| {
                let choices = self.new_set();
                (self.new_value(Value::Builtin { builtin, given: given + 1, choices }), choices)
            });
            self.partials.insert(key, partial);
            self.add(result, partial.0);
            choices = partial.1;
        } else if !takes.iter().any(is_choice) && may_be_cased(gives) {
            self.add(result, CONSTANT);
        }
        self.watch(earlier, Use::Copy(choices));
        if is_choice(&takes[given]) {
            self.watch(argument, Use::Copy(choices));
        }
    }
}

fn may_be_cased(sort: Sort) -> bool {
    use TypeConstructor::{ByteString, Data, String};
    !matches!(sort, Sort::Atom(Data | ByteString | String))
}

#[cfg(test)]
mod tests;
