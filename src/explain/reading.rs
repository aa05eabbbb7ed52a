//! Puts trees into the display form. What is large, or had a name in the source, is given a name.

use super::laws::is_selector;
use super::tree::{Head, Key, Tree};
use crate::ast::{Builtin, Constant, descend};
use crate::display::{Call, Composer, Form, Kind, Phrase, Variable};
use hashbrown::{HashMap, HashSet};

/// How many nodes are read for one term, with all its definitions, and for one definition.
const MOST_NODES: usize = 6_000;
const MOST_IN_DEFINITION: usize = 500;
/// A test or a sum of more nodes than this gets a name. A path counts for one.
const LARGEST_UNNAMED: usize = 9;

/// The body of a loop inside another is left out if it has more.
const LARGEST_NESTED: usize = 16;

const FORMS: [&str; 4] = ["isConstr", "isMap", "isList", "isInteger"];

pub(super) type Shown<'p> = &'p Phrase<'p>;
pub(super) type Binding<'p> = (&'p Variable<'p>, Shown<'p>);

/// A key, and the number of the innermost scope that its tree uses.
type Identity = (Key, usize);
/// The level of a loop, its first values, and the number of the scope around it.
type Start = (usize, Vec<Identity>, usize);

/// An open loop or function.
#[derive(Clone)]
struct Scope<'p> {
    /// Tells it from the other scopes of its level.
    number: usize,
    is_loop: bool,
    mentions: Vec<Shown<'p>>,
}

pub(super) struct Reader<'p> {
    pub composer: Composer<'p>,
    call: &'p Call,
    arguments: HashMap<usize, Shown<'p>>,
    /// By level.
    scopes: HashMap<usize, Scope<'p>>,
    /// Loops of the two sides that start alike have the same variables.
    opened: HashMap<Start, (Scope<'p>, Vec<Binding<'p>>)>,
    named: HashMap<Identity, Shown<'p>>,
    /// The addresses of trees that are written out, since the difference is inside them.
    pub unnamed: HashSet<usize>,
    /// A bit for each level that is open only inside the term in hand. What uses those has no name.
    local: u128,
    /// What is left for the term, and for the definition, in hand.
    fuel: [usize; 2],
}

/// Takes its nodes from `allowed`, and tells whether there were enough.
fn fits(mut tree: Tree<'_>, allowed: &mut usize) -> bool {
    while is_selector(tree) {
        tree = tree.parts[0];
    }
    let Some(rest) = allowed.checked_sub(1) else { return false };
    *allowed = rest;
    let is_named = |it: Tree<'_>| it.name.get().is_some();
    matches!(tree.head, Head::Loop(_))
        || tree.parts.iter().all(|it| is_named(it) || fits(it, allowed))
}

/// A loop is named for what it gives at the end of its list, and for where that list is from.
fn name_for(tree: Tree<'_>, definition: Shown<'_>) -> String {
    let (Some((.., body)), Form::Loop(variables, _)) = (tree.scope(), definition.form) else {
        return "value".into();
    };
    let is_end = body.head == Head::If && body.parts[0].call_of(Builtin::NullList).is_some();
    let gives = match is_end.then(|| body.parts[1].constant()).flatten() {
        Some(Constant::Bool(false)) => "any",
        Some(Constant::Bool(true)) => "all",
        Some(Constant::Integer(_)) => "number",
        Some(Constant::List(..)) => "list",
        _ => "result",
    };
    let source = variables.iter().find_map(|it| match it.1.bare().form {
        Form::Variable(&Variable { name, definition: None, .. }) => Some(name),
        Form::Variable(variable) => variable.name.split_once("_of_").map(|it| it.1),
        Form::Loop(inner, _) => inner.first()?.1.field(),
        _ => it.1.field(),
    });
    source.map_or(gives.into(), |source| format!("{gives}_of_{source}"))
}

impl<'p> Reader<'p> {
    pub fn new(composer: Composer<'p>, call: &'p Call) -> Self {
        let (arguments, scopes, opened, named, unnamed) = Default::default();
        Reader { composer, call, arguments, scopes, opened, named, unnamed, local: 0, fuel: [0; 2] }
    }

    /// A test or a result, which is written out even if it has a name.
    pub fn statement(&mut self, tree: Tree<'p>) -> Shown<'p> {
        self.fuel = [MOST_NODES, MOST_IN_DEFINITION];
        self.written(tree)
    }

    /// A loop that is tested is named, and any other test is written out.
    pub fn test(&mut self, tree: Tree<'p>) -> Shown<'p> {
        if matches!(tree.head, Head::Loop(_)) { self.operand(tree) } else { self.statement(tree) }
    }

    /// A part of a statement.
    pub fn operand(&mut self, tree: Tree<'p>) -> Shown<'p> {
        self.fuel = [MOST_NODES, MOST_IN_DEFINITION];
        self.read(tree)
    }

    /// Goes into a loop or a function for good. Gives its variables with their first values.
    pub fn enter(&mut self, tree: Tree<'p>) -> Vec<Binding<'p>> {
        self.fuel = [MOST_NODES, MOST_IN_DEFINITION];
        self.open(tree).1
    }

    fn identity(&self, tree: Tree<'p>) -> Identity {
        let level = tree.free.checked_ilog2().and_then(|it| self.scopes.get(&(it as usize)));
        (tree.key, level.map_or(0, |it| it.number))
    }

    fn read(&mut self, tree: Tree<'p>) -> Shown<'p> {
        // A part of the arguments says more by its path than by any name.
        let is_path = is_selector(tree) && !(tree.branches && tree.name.get().is_some());
        let is_plain = tree.parts.is_empty() || is_path || matches!(tree.head, Head::Again(_));
        if is_plain
            || tree.free & self.local != 0
            || self.unnamed.contains(&crate::ast::address(tree))
        {
            return self.written(tree);
        }
        let identity = self.identity(tree);
        if let Some(&known) = self.named.get(&identity) {
            return known;
        }
        let is_made =
            [Builtin::MkCons, Builtin::ConstrData].iter().any(|&it| tree.call_of(it).is_some());
        let is_small = !matches!(tree.head, Head::Loop(_)) && fits(tree, &mut { LARGEST_UNNAMED });
        if tree.name.get().is_none() && (is_made || is_small) {
            return self.written(tree);
        }
        if self.fuel.contains(&0) {
            return self.composer.word("…");
        }
        let outer = std::mem::replace(&mut self.fuel[1], MOST_IN_DEFINITION);
        let definition = self.written(tree);
        self.fuel[1] = outer;
        let name = tree.name.get().map_or_else(|| name_for(tree, definition), str::to_owned);
        let (_, mention) = self.composer.variable(&name, Some(definition), definition.kind);
        self.named.insert(identity, mention);
        mention
    }

    fn all(&mut self, trees: &[Tree<'p>]) -> Vec<Shown<'p>> {
        trees.iter().map(|it| self.read(it)).collect()
    }

    fn written(&mut self, tree: Tree<'p>) -> Shown<'p> {
        // A path that is cut short says nothing, so selectors count only towards the whole term.
        let cost = [1, usize::from(!is_selector(tree) && !tree.parts.is_empty())];
        if self.fuel[0] < cost[0] || self.fuel[1] < cost[1] {
            return self.composer.word("…");
        }
        self.fuel = [0, 1].map(|at| self.fuel[at] - cost[at]);
        descend(|| self.form(tree))
    }

    fn form(&mut self, tree: Tree<'p>) -> Shown<'p> {
        let keyword = match tree.head {
            Head::Constant(constant) => return self.composer.constant(constant),
            Head::Error => return self.composer.plain(Form::Error),
            Head::Argument(position) => return self.argument(position, tree.name.get()),
            Head::Variable { level, position } => {
                let mention = self.scopes.get(&level).and_then(|it| it.mentions.get(position));
                return mention.copied().unwrap_or_else(|| self.composer.word("…"));
            }
            Head::Builtin(builtin) if tree.parts.len() == builtin.arity() => {
                let parts = self.all(tree.parts);
                return self.composer.builtin(builtin, &parts);
            }
            Head::If => return self.choice(tree),
            Head::Loop(_) | Head::Function(_) => return self.scoped(tree),
            Head::Call => {
                let parts = self.all(tree.parts);
                return self.composer.call(parts[0], &parts[1..]);
            }
            Head::Constr(tag) => {
                let fields = self.all(tree.parts);
                return self
                    .composer
                    .named_call(&format!("constr {tag}"), &[self.composer.list(&fields)]);
            }
            Head::Case => {
                let parts = self.all(tree.parts);
                return self
                    .composer
                    .named_call("case", &[parts[0], self.composer.list(&parts[1..])]);
            }
            Head::Again(level) if self.scopes.iter().any(|(&at, it)| at > level && it.is_loop) => {
                "outer_again"
            }
            Head::Again(_) => "again",
            Head::Builtin(builtin) => builtin.name(),
            Head::HasForm(form) => FORMS[form],
            Head::Returns => "returns",
            Head::Force => "force",
            Head::Delay => "delay",
        };
        let parts = self.all(tree.parts);
        self.composer.named_call(keyword, &parts)
    }

    fn argument(&mut self, position: usize, in_source: Option<&str>) -> Shown<'p> {
        let ((known, id), numbered) = (&self.call[position], format!("parameter{}", position + 1));
        let name = if known.is_empty() { in_source.unwrap_or(&numbered) } else { known };
        let made = || self.composer.variable(name, None, Kind::Data(*id)).1;
        self.arguments.entry(position).or_insert_with(made)
    }

    fn choice(&mut self, tree: Tree<'p>) -> Shown<'p> {
        let part = |it: &mut Self, part: Tree<'p>| match part.head {
            Head::Loop(_) => it.read(part),
            _ => it.written(part),
        };
        let test = part(self, tree.parts[0]);
        let branches = [(1, true), (2, false)].map(|(at, holds)| {
            self.composer.suppose(test, holds);
            let branch = part(self, tree.parts[at]);
            self.composer.forget();
            branch
        });
        self.composer.choice(test, branches)
    }

    /// Gives the scopes that were open before.
    fn open(&mut self, tree: Tree<'p>) -> (HashMap<usize, Scope<'p>>, Vec<Binding<'p>>) {
        let (level, firsts, variables, body) = tree.scope().expect("it is a loop or a function");
        let around =
            level.checked_sub(1).and_then(|it| self.scopes.get(&it)).map_or(0, |it| it.number);
        let start = (level, firsts.iter().map(|it| self.identity(it)).collect(), around);
        let is_open = |it: &Scope<'_>| self.scopes.values().any(|open| open.number == it.number);
        let (scope, bindings) = match self.opened.get(&start) {
            Some(known) if known.1.len() == variables.len() && !is_open(&known.0) => known.clone(),
            _ => {
                let made: Vec<_> = (0..variables.len())
                    .map(|at| self.variable(variables[at], firsts.get(at), body))
                    .collect();
                let number = made.first().map_or(usize::MAX, |it| it.0.0.number);
                let (bindings, mentions): (Vec<_>, _) = made.into_iter().unzip();
                let made = (
                    Scope { number, is_loop: matches!(tree.head, Head::Loop(_)), mentions },
                    bindings,
                );
                self.opened.insert(start, made.clone());
                made
            }
        };
        let outer = self.scopes.clone();
        self.scopes.retain(|&open, _| open < level);
        self.scopes.insert(level, scope);
        (outer, bindings)
    }

    /// A variable with its first value, and a mention of it.
    fn variable(
        &mut self,
        variable: Tree<'p>,
        first: Option<&Tree<'p>>,
        body: Tree<'p>,
    ) -> (Binding<'p>, Shown<'p>) {
        let first = match first {
            Some(first) if !matches!(first.head, Head::Delay | Head::Function(_)) => {
                self.read(first)
            }
            _ => self.composer.word("…"),
        };
        let kind = self.composer.in_any_round(first.kind);
        let tested = body.parts.first().and_then(|it| it.call_of(Builtin::NullList));
        let is_list =
            matches!(kind, Kind::Items(_)) || tested.is_some_and(|it| it[0].key == variable.key);
        let plain = if is_list { "items" } else { "x" };
        let name =
            variable.name.get().or(first.field().filter(|&it| it != "value")).unwrap_or(plain);
        let (variable, mention) = self.composer.variable(name, None, kind);
        ((variable, first), mention)
    }

    fn scoped(&mut self, tree: Tree<'p>) -> Shown<'p> {
        let (outer, bindings) = self.open(tree);
        let (level, .., body) = tree.scope().expect("it is a loop or a function");
        let local = self.local;
        self.local |= 1 << level;
        let is_cut = local != 0 && !fits(body, &mut { LARGEST_NESTED });
        let body = self.written(body);
        let body = if is_cut { self.composer.phrase(Form::Word("…"), body.kind) } else { body };
        (self.scopes, self.local) = (outer, local);
        match (tree.head, &bindings[..]) {
            (Head::Function(_), &[(variable, _)]) => {
                self.composer.plain(Form::Function(variable, body))
            }
            _ => {
                let form = Form::Loop(self.composer.bump.alloc_slice_copy(&bindings), body);
                self.composer.phrase(form, body.kind)
            }
        }
    }
}
