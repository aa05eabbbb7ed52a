//! A program of a trace, and how far its types can be trusted there.

use crate::ast::groups::{Survey, is_unsettled};
use crate::ast::{AnyTerm, Arena, DatatypeStyle, Program, pir};
use crate::types::{self, Correspondence, Typing};

/// What is known of a program's inputs, which are the source's. It only falls along a trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Inputs {
    /// They have the program's type.
    #[default]
    Typed,
    /// A step has replaced a datatype, or encoded some and not others. An input can then make one
    /// type pass for another, so a matcher may meet anything, and may tell the styles apart.
    Unknown,
}

/// A program that is well scoped and, if it has types, well typed.
pub(crate) struct Subject<'a> {
    program: Program<'a>,
    typing: Option<Typing<'a>>,
    inputs: Inputs,
    groups: Survey,
    /// Whether its type leaves out inputs that the program before it takes.
    narrows_inputs: bool,
    /// Whether it encodes a datatype in the type of the program before it.
    encodes: bool,
}

impl<'a> Subject<'a> {
    pub fn new(arena: &'a Arena, program: &Program<'a>) -> Result<Self, types::Error> {
        let typing = match program.term {
            AnyTerm::Typed(_) => Some(types::infer(arena, program)?),
            AnyTerm::Untyped(_) => types::check_scope(program).map(|()| None)?,
        };
        let groups = Survey::of(program.term);
        if groups.is_too_wide() {
            return Err(types::Error::too_wide());
        }
        let (program, inputs) = (*program, Inputs::Typed);
        Ok(Subject { program, typing, inputs, groups, narrows_inputs: false, encodes: false })
    }

    /// Makes this the successor of `before`, and compares their types if both have one.
    ///
    /// The inputs stay the source's. Where the new type says more of them than the old one did, no
    /// rule may rely on the types of this program or of a later one.
    pub fn follow(
        &mut self,
        arena: &'a Arena,
        before: &Self,
        style: Option<DatatypeStyle>,
    ) -> Result<Option<Correspondence>, types::Error> {
        let both = before.typing().zip(self.typing());
        let found = both
            .map(|(before, after)| types::correspondence(arena, before, after, style))
            .transpose()?;
        let keeps_datatypes = self.has_datatype_in_type();
        let casts = found.is_some_and(|it| it.replaces || it.encoding.is_some() && keeps_datatypes);
        self.inputs = if casts { Inputs::Unknown } else { before.inputs };
        self.narrows_inputs = found.map_or(self.typing.is_some(), |found| found.decodes);
        self.encodes = found.map_or(before.has_datatype_in_type(), |it| it.encoding.is_some());
        Ok(found)
    }

    fn has_datatype_in_type(&self) -> bool {
        self.typing().is_some_and(|typing| !typing.datatypes.is_empty())
    }

    /// For a step that is checked apart from the steps before it.
    pub fn inherit(&mut self, inputs: Inputs) {
        self.inputs = self.inputs.max(inputs);
    }

    pub fn inputs(&self) -> Inputs {
        self.inputs
    }

    /// Whether it has a recursive group whose two lowerings may behave differently.
    pub fn is_disputed(&self) -> bool {
        self.groups.is_disputed
    }

    /// Whether erasure may be wrong about its split lowering.
    pub(super) fn is_unsettled(&self) -> bool {
        self.groups.reruns > 0 && is_unsettled(self.program.term)
    }

    pub(super) fn narrows_inputs(&self) -> bool {
        self.narrows_inputs
    }

    /// Whether the step from `before` holds in only one style of datatype. Only a program with
    /// well-typed inputs means the same in both.
    pub fn depends_on_style(&self, before: &Self) -> bool {
        self.encodes
            || self.inputs == Inputs::Unknown
                && (before.declares_datatype() || self.declares_datatype())
    }

    /// Whether its meaning involves a style of datatype.
    pub fn declares_datatype(&self) -> bool {
        let AnyTerm::Typed(term) = self.program.term else { return false };
        term.subterms().any(|term| {
            matches!(term.node(), pir::Node::Let(_, group, _)
                if group.iter().any(|binding| matches!(binding, pir::Binding::Datatype(_))))
        })
    }

    /// The typing, if the rules may rely on it.
    pub fn reliable_typing(&self) -> Option<&Typing<'a>> {
        self.typing().filter(|_| self.inputs == Inputs::Typed)
    }

    pub fn program(&self) -> &Program<'a> {
        &self.program
    }

    pub fn typing(&self) -> Option<&Typing<'a>> {
        self.typing.as_ref()
    }
}
