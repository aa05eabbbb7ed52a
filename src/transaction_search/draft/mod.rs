//! A transaction under construction, with one call of the script in it.
//!
//! The transaction is held in the form that the script's language sees. After any change it is
//! [settled](settle): put back into a state that the ledger could have made, with the rest of the
//! script's arguments derived from it. Only a settled draft is ever run.

mod balance;
mod fresh;
mod governance;
mod node;
mod settle;
mod witnesses;

pub(super) use balance::{Attention, LEAST_LOVELACE};
pub(super) use fresh::{Maker, SHELLEY_START, SLOT};
pub(super) use node::{DEEPEST, Form, Id, Ids, Node};

use crate::ast::{Arena, Data};
use crate::calls::{Handler, Interface};
use crate::format::PlutusVersion;
use crate::ledger::Purpose;
use crate::ledger::context::Part;
use std::sync::Arc;

/// The most nodes in the arguments that the search changes. A transaction of the largest size has
/// about as many.
pub(super) const LARGEST: usize = 12_000;

/// Stands in for the script's own hash, which no parameter and no constant of it can hold.
const OWN_HASH: [u8; 28] = [0x5c; 28];

// The positions of fields.
const REFERENCE: usize = 0;
const OUTPUT: usize = 1;
const ADDRESS: usize = 0;
const VALUE: usize = 1;
const DATUM: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct Draft {
    /// Which of the interface's handlers is called.
    pub handler: usize,
    pub language: PlutusVersion,
    pub purpose: Purpose,
    /// The parameters, and then the ledger's arguments.
    pub arguments: Vec<Node>,
    pub ids: Ids,
    /// Nodes with this id or a later one were made since it was last settled.
    unsettled: Id,
    pub own_hash: Arc<[u8]>,
    /// The scripts of a given transaction that have no redeemer.
    native: Arc<[Arc<[u8]>]>,
}

impl Draft {
    /// The draft of a call, unless it is too large to change, its context lacks the outline of one,
    /// or its purpose is not in its transaction. It is settled if the ledger could make the call.
    pub fn given(
        interface: &Interface<'_>,
        handler: usize,
        arguments: &[Data<'_>],
    ) -> Option<Draft> {
        let mut ids = Ids::default();
        let arguments: Option<_> = arguments.iter().map(|it| ids.read(it, LARGEST)).collect();
        let mut draft = Draft::unsettled(interface, handler, arguments?, ids);
        interface.schemas.fits(interface.context, draft.context()).then_some(())?;
        let own = draft.own_use()?;
        draft.own_hash = own.script.bytes().into();
        draft.native = draft.scripts_without_redeemer().into();
        draft.derive_call()?;
        draft.list_redeemers()?;
        draft.unsettled = draft.ids.next;
        Some(draft)
    }

    fn unsettled(
        interface: &Interface<'_>,
        handler: usize,
        arguments: Vec<Node>,
        ids: Ids,
    ) -> Draft {
        let (language, &Handler { purpose, .. }) =
            (interface.language, &interface.handlers[handler]);
        let (own_hash, native) = (OWN_HASH.into(), [].into());
        Draft { handler, language, purpose, arguments, ids, unsettled: 0, own_hash, native }
    }

    pub fn data<'a>(&'a self, arena: &'a Arena) -> &'a [Data<'a>] {
        arena.fill(self.arguments.iter().map(|argument| argument.data(arena)))
    }

    fn is_v3(&self) -> bool {
        self.language >= PlutusVersion::V3
    }

    pub fn parameters(&self) -> &[Node] {
        &self.arguments[..self.arguments.len() - self.purpose.arguments(self.language)]
    }

    pub fn context(&self) -> &Node {
        &self.arguments[self.arguments.len() - 1]
    }

    fn context_mut(&mut self) -> &mut Node {
        let last = self.arguments.len() - 1;
        &mut self.arguments[last]
    }

    /// The last field of the context, which says what the script is run for.
    pub fn own_purpose(&self) -> &Node {
        self.context().children.last().expect("a context has fields")
    }

    pub fn redeemer(&self) -> &Node {
        if self.is_v3() {
            self.context().at(&[1])
        } else {
            &self.arguments[self.arguments.len() - 2]
        }
    }

    pub fn datum(&self) -> Option<&Node> {
        match self.purpose {
            Purpose::Spend if self.is_v3() => self.own_purpose().at(&[1]).children.first(),
            Purpose::Spend => Some(&self.arguments[self.arguments.len() - 3]),
            _ => None,
        }
    }

    /// The items of a field of the transaction; none if the language lacks it.
    fn items(&self, part: Part) -> &[Node] {
        part.position(self.language).map_or(&[], |at| &self.context().at(&[0, at]).children)
    }

    /// A field that the language has.
    fn part_mut(&mut self, part: Part) -> &mut Node {
        let at = part.position(self.language).expect("the language has this field");
        self.context_mut().at_mut(&[0, at])
    }

    /// The outputs that a field lists, or that its inputs name.
    fn outputs(&self, part: Part) -> impl Iterator<Item = &Node> {
        self.items(part)
            .iter()
            .map(move |it| if part == Part::Outputs { it } else { it.at(&[OUTPUT]) })
    }

    fn output_mut(&mut self, part: Part, at: usize) -> &mut Node {
        let item = &mut self.part_mut(part).children[at];
        if part == Part::Outputs { item } else { item.at_mut(&[OUTPUT]) }
    }

    /// An item of a map, or of the list of pairs that V1 has in its place.
    fn pair(&mut self, key: Node, value: Node) -> Node {
        match self.language {
            PlutusVersion::V1 => self.ids.constr(0, [key, value]),
            _ => self.ids.entry(key, value),
        }
    }

    /// The node that holds the script's hash where the call is anchored: in the spent input, or
    /// in the policy, account, certificate, voter or proposal.
    pub fn anchor(&self) -> Option<Id> {
        self.own_use().map(|own| own.script.id)
    }

    /// Puts `new` for `old` in every byte string of the arguments.
    fn substitute(&mut self, old: &[u8], new: &Arc<[u8]>) {
        for argument in &mut self.arguments {
            argument.visit_mut(&mut |node| {
                if node.bytes() == old {
                    node.form = Form::Bytes(new.clone());
                }
            });
        }
    }
}

/// The hash in the credential that an address, an account, a certificate or a voter starts with,
/// if that is a script's.
fn script_in(holder: &Node) -> Option<&Node> {
    match holder.children.as_slice() {
        [hash @ Node { form: Form::Bytes(_), .. }] => (holder.tag() == Some(1)).then_some(hash),
        [first, ..] => script_in(first),
        [] => None,
    }
}

/// Makes that credential a script's, and gives its hash.
fn make_script(holder: &mut Node) -> Option<&mut Node> {
    match holder.children.as_slice() {
        [Node { form: Form::Bytes(_), .. }] => {
            holder.form = Form::Constr(1);
            holder.children.first_mut()
        }
        _ => make_script(holder.children.first_mut()?),
    }
}
