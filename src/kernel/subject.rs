//! A program of a trace, and how far its types can be trusted there.

use crate::ast::{AnyTerm, Arena, DatatypeStyle, Program, pir};
use crate::types::{self, Correspondence, Typing};

/// What is known of a program's inputs, which are the source's. It only falls along a trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Inputs {
    /// They have the program's type.
    #[default]
    Typed,
    /// They hold values of a datatype that another type has replaced. The source could only pass
    /// those around, and this program calls its inputs only as the source does. So a matcher still
    /// meets only its own constructors.
    Replaced,
    /// Nothing is known, so a matcher may meet anything, and may tell one style of datatype from
    /// the other.
    Unknown,
}

/// A program that is well scoped and, if it has types, well typed.
pub(crate) struct Subject<'a> {
    program: Program<'a>,
    typing: Option<Typing<'a>>,
    inputs: Inputs,
    /// Whether its type leaves out inputs that the program before it takes.
    narrows_inputs: bool,
}

impl<'a> Subject<'a> {
    pub fn new(arena: &'a Arena, program: &Program<'a>) -> Result<Self, types::Error> {
        let typing = match program.term {
            AnyTerm::Typed(_) => Some(types::infer(arena, program)?),
            AnyTerm::Untyped(_) => types::check_scope(program).map(|()| None)?,
        };
        Ok(Subject { program: *program, typing, inputs: Inputs::Typed, narrows_inputs: false })
    }

    /// Makes this the successor of `before`, and compares their types if both have one.
    ///
    /// Once a step has put another type in the place of a datatype, inputs are still values of the
    /// datatype, so no rule may rely on the types of this program or of a later one.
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
        self.inputs = before.inputs.max(match found {
            Some(Correspondence { obscures: true, .. }) => Inputs::Unknown,
            Some(Correspondence { replaces: true, .. }) => Inputs::Replaced,
            _ => Inputs::Typed,
        });
        self.narrows_inputs = found.map_or(self.typing.is_some(), |found| found.decodes);
        Ok(found)
    }

    /// For a step that is checked apart from the steps before it.
    pub fn inherit(&mut self, inputs: Inputs) {
        self.inputs = self.inputs.max(inputs);
    }

    pub fn inputs(&self) -> Inputs {
        self.inputs
    }

    pub(super) fn narrows_inputs(&self) -> bool {
        self.narrows_inputs
    }

    /// Under [`Inputs::Replaced`] a typed program could give an input an argument that fits only
    /// the new type, and then believe the type of the result.
    pub(super) fn may_add_calls(&self) -> bool {
        self.inputs != Inputs::Replaced || self.typing.is_none()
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
