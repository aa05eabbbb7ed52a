//! The typing rules of PIR's `let`.

use super::encoding::{self, is_free};
use super::error::{Cause, Checked, Fault};
use super::quote::{abridged, show};
use super::store::{Declaration, Former, NIL, Rewrite, STAR, Shape, Ty, Variable};
use super::terms::Checker;
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Term};
use crate::ast::{DatatypeStyle, Name, Type, TypeNode};
use hashbrown::HashSet;

/// A type variable of a `let`, with what it stands for: for a datatype, the function from its
/// parameters to the sum of its constructors' fields.
type Definition = (Variable, Ty);

impl<'a> Checker<'a> {
    /// Whether a term is a `let` whose types can be substituted together with those around it.
    pub fn joins_run(&self, term: Term<'a>) -> bool {
        let Node::Let(recursivity, bindings, _) = *term.node() else { return false };
        recursivity == Recursivity::NonRec
            || self.may_escape && !bindings.iter().any(|it| matches!(it, Binding::Type(..)))
    }

    /// The type of a run of `let`s. Their types are substituted all at once, since one at a time
    /// takes quadratic time when each mentions the last.
    pub fn lets(&mut self, mut term: Term<'a>) -> Checked<'a, Ty> {
        let mut groups = Vec::new();
        while self.joins_run(term)
            && let Node::Let(recursivity, bindings, body) = *term.node()
        {
            bindings.iter().for_each(|_| self.store.earn());
            if recursivity == Recursivity::Rec {
                groups.push(self.recursive(bindings).map_err(|it| it.within(term))?);
            } else {
                for binding in bindings {
                    let definition = self.non_recursive(binding).map_err(|it| it.within(term))?;
                    groups.extend(definition.map(|it| vec![it]));
                }
            }
            groups.pop_if(|group| group.is_empty());
            term = body;
        }
        let ty = self.infer(term)?;
        let first = groups.first().map(|group| group[0].0);
        let Some(first) = first.filter(|&it| self.store.mentioned_since(ty, it).is_some()) else {
            return Ok(ty);
        };
        for group in groups {
            match group[..] {
                [(variable, definition)] if self.is_alias(variable) => {
                    let outside = self.store.rewrite(definition, Rewrite::Expand(first))?;
                    self.store.expansions.insert(variable, outside);
                }
                _ if self.may_escape => self.let_escape(&group, first)?,
                _ => {}
            }
        }
        let ty = self.store.rewrite(ty, Rewrite::Expand(first))?;
        self.confined(ty, first)
    }

    pub fn let_rec(&mut self, bindings: &'a [Binding<'a>], body: Term<'a>) -> Checked<'a, Ty> {
        let (group, ty) = (self.recursive(bindings)?, self.infer(body)?);
        let first = group.first().map(|&(first, _)| first);
        let Some(first) = first.filter(|&it| self.store.mentioned_since(ty, it).is_some()) else {
            return Ok(ty);
        };
        let ty = self.substitute_aliases(&group, ty)?;
        if !self.may_escape {
            return self.confined(ty, first);
        }
        self.let_escape(&group, first)?;
        self.store.rewrite(ty, Rewrite::Expand(first))
    }

    /// The type of a `let` whose variables start at `first`, unless one escapes where none may.
    fn confined(&self, ty: Ty, first: Variable) -> Checked<'a, Ty> {
        match self.store.mentioned_since(ty, first) {
            Some(escaping) if !self.may_escape => {
                let name = self.store.declaration(escaping).name.text().into();
                Err(Cause::Escape { name, found: show(&self.store, ty) }.into())
            }
            _ => Ok(ty),
        }
    }

    fn non_recursive(&mut self, binding: &'a Binding<'a>) -> Checked<'a, Option<Definition>> {
        match *binding {
            Binding::Term(_, decl, right_side) => {
                let ty = self.store.read(decl.ty, STAR)?;
                self.right_side(right_side, ty)?;
                self.variables.bind(decl.name, ty);
                Ok(None)
            }
            Binding::Type(decl, right_side) => {
                let kind = self.store.kind(decl.kind);
                let ty = self.store.read(right_side, kind)?;
                let declaration = Declaration { name: decl.name, kind, datatype: None };
                Ok(Some((self.store.declare(declaration), ty)))
            }
            Binding::Datatype(datatype) => {
                let (name, kind) = (datatype.decl.name, self.store.kind(datatype.decl.kind));
                let declared = Some((Recursivity::NonRec, datatype));
                let variable = self.store.declare(Declaration { name, kind, datatype: declared });
                Ok(Some((variable, self.datatype(datatype, Recursivity::NonRec)?)))
            }
        }
    }

    fn recursive(&mut self, bindings: &'a [Binding<'a>]) -> Checked<'a, Vec<Definition>> {
        distinct(bindings.iter().filter_map(Binding::type_decl).map(|decl| decl.name))?;
        distinct(bindings.iter().flat_map(Binding::term_names))?;
        let mut variables = Vec::new();
        for binding in bindings {
            let Some(decl) = binding.type_decl() else { continue };
            let datatype = match *binding {
                Binding::Datatype(datatype) => Some((Recursivity::Rec, datatype)),
                _ => None,
            };
            let kind = self.store.kind(decl.kind);
            variables.push(self.store.declare(Declaration { name: decl.name, kind, datatype }));
        }
        let (mut types, mut right_sides) = (Vec::new(), Vec::new());
        for binding in bindings {
            match *binding {
                Binding::Term(_, decl, right_side) => {
                    let ty = self.store.read(decl.ty, STAR)?;
                    self.variables.bind(decl.name, ty);
                    right_sides.push((right_side, ty));
                }
                Binding::Type(decl, right_side) => {
                    let kind = self.store.kind(decl.kind);
                    types.push(self.store.read(right_side, kind)?);
                }
                Binding::Datatype(datatype) => {
                    types.push(self.datatype(datatype, Recursivity::Rec)?)
                }
            }
        }
        right_sides.into_iter().try_for_each(|(term, ty)| self.right_side(term, ty))?;
        Ok(variables.into_iter().zip(types).collect())
    }

    fn right_side(&mut self, term: Term<'a>, ty: Ty) -> Checked<'a, ()> {
        let outer = std::mem::replace(&mut self.may_escape, false);
        self.check(term, ty)?;
        self.may_escape = outer;
        Ok(())
    }

    /// Checks a datatype whose name is in scope, binds its constructors and matcher, and returns
    /// its definition.
    fn datatype(&mut self, datatype: &Datatype<'a>, recursivity: Recursivity) -> Checked<'a, Ty> {
        let (arena, name) = (self.arena, datatype.decl.name);
        distinct(datatype.parameters.iter().map(|decl| decl.name).chain([name]))?;
        let value = encoding::value_type(arena, datatype);
        for constructor in datatype.constructors {
            let general = encoding::foralls(arena, datatype.parameters, constructor.ty);
            let ty = self.store.read(general, STAR)?;
            let (fields, result) = constructor.ty.uncurry();
            if !same_application(result, value) {
                let constructor = constructor.name.text().into();
                let (expected, found) = (abridged(value), abridged(result));
                let cause = Cause::ConstructorResult { constructor, expected, found };
                return Err(Fault::from(cause).at(result.span()));
            }
            let mut fields = fields.into_iter().filter(|_| recursivity == Recursivity::NonRec);
            if let Some(field) = fields.find(|&field| is_free(name, field)) {
                return Err(Fault::from(Cause::NotRecursive(name.text().into())).at(field.span()));
            }
            self.variables.bind(constructor.name, ty);
        }
        let matcher = self.store.read(encoding::matcher_type(arena, datatype), STAR)?;
        self.variables.bind(datatype.matcher, matcher);
        let style = DatatypeStyle::SumsOfProducts;
        self.store.normal(encoding::encoded(arena, datatype, Recursivity::NonRec, style), 0)
    }

    fn is_alias(&self, variable: Variable) -> bool {
        self.store.declaration(variable).datatype.is_none()
    }

    /// Substitutes each type binding once, last first. So a recursive one leaves its name behind.
    fn substitute_aliases(&mut self, group: &[Definition], mut ty: Ty) -> Checked<'a, Ty> {
        for &(variable, definition) in group.iter().rev() {
            if self.is_alias(variable) {
                ty = self.store.rewrite(ty, Rewrite::Replace(variable, definition))?;
            }
        }
        Ok(ty)
    }

    /// Gives each datatype of a group an expansion that carries the group's definitions. The
    /// variables from `run` on go out of scope with it.
    fn let_escape(&mut self, group: &[Definition], run: Variable) -> Checked<'a, ()> {
        let (mut datatypes, mut definitions) = (Vec::new(), Vec::new());
        for &(variable, definition) in group {
            if !self.is_alias(variable) {
                let escaped = self.store.intern(Shape::Datatype(variable));
                datatypes.push((variable, escaped));
                definitions.extend([escaped, definition]);
            }
        }
        let definitions = self.store.chain(Former::Cons, &definitions, NIL);
        let definitions = self.substitute_aliases(group, definitions)?;
        let definitions = self.store.rewrite(definitions, Rewrite::Escape(group[0].0))?;
        let definitions = self.store.rewrite(definitions, Rewrite::Expand(run))?;
        for (variable, escaped) in datatypes {
            let defined = self.store.node(Former::Defined, escaped, definitions);
            self.store.expansions.insert(variable, defined);
        }
        Ok(())
    }
}

fn distinct<'a>(mut names: impl Iterator<Item = Name<'a>>) -> Checked<'a, ()> {
    let mut seen = HashSet::new();
    let repeated = names.find(|&name| !seen.insert(name));
    repeated.map_or(Ok(()), |name| Err(Cause::Duplicate(name.text().into()).into()))
}

/// Whether two types are, as written, one variable applied to the same variables.
fn same_application<'a>(mut a: Type<'a>, mut b: Type<'a>) -> bool {
    let same = |a: Type<'a>, b: Type<'a>| matches!((a.node(), b.node()), (TypeNode::Var(x), TypeNode::Var(y)) if x == y);
    while let (&TypeNode::App(f, x), &TypeNode::App(g, y)) = (a.node(), b.node()) {
        if !same(x, y) {
            return false;
        }
        (a, b) = (f, g);
    }
    same(a, b)
}
