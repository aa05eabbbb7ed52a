//! How a recursive group of bindings runs: in which parts, and what each member is to the others.

mod explicit;
mod lowering;
mod roles;
mod survey;
mod unsettled;

pub(crate) use explicit::Explicit;
pub(crate) use lowering::Lowering;
pub(crate) use roles::{Declarations, Member, Role};
pub(crate) use survey::Survey;
pub(crate) use unsettled::is_unsettled;

use super::pir::{Binding, Node, Recursivity, Term};
use super::{Scope, descend};
use hashbrown::HashMap;

/// Which members of each recursive group in a term mention which.
#[derive(Default)]
pub(crate) struct Mentions(HashMap<(usize, usize), Vec<Vec<usize>>>);

fn identify(group: &[Binding<'_>]) -> (usize, usize) {
    (group.as_ptr().addr(), group.len())
}

impl Mentions {
    /// The components of a group's term bindings, in source order where their mentions allow.
    fn split(&mut self, group: &[Binding<'_>]) -> Vec<Component> {
        let mut parts = components(self.of(group));
        // Only term bindings are ever mentioned, so any other is a component by itself.
        parts.retain(|part| group[part.members[0]].right_side().is_some());
        parts
    }

    /// The group and the groups inside it are walked when first asked for.
    fn of(&mut self, group: &[Binding<'_>]) -> &[Vec<usize>] {
        if !self.0.contains_key(&identify(group)) {
            let mut walk = MentionWalk { found: std::mem::take(self), ..MentionWalk::default() };
            walk.recursive(group, None);
            *self = walk.found;
        }
        &self.0[&identify(group)]
    }
}

#[derive(Default)]
struct MentionWalk<'a> {
    /// For a term binding of a recursive group, the group's position in `open`, and its own.
    scope: Scope<'a, Option<(usize, usize)>>,
    /// For each enclosing group, what its members mention, the one being walked last. The body is
    /// walked as one more member.
    open: Vec<Vec<Vec<usize>>>,
    found: Mentions,
}

impl<'a> MentionWalk<'a> {
    fn visit(&mut self, term: Term<'a>) {
        let depth = self.scope.depth();
        descend(|| match *term.node() {
            Node::Var(name) => {
                if let Some((group, member)) = self.scope.get(name).flatten() {
                    self.open[group]
                        .last_mut()
                        .into_iter()
                        .for_each(|mentioned| mentioned.push(member));
                }
            }
            Node::Lam(name, _, body) => {
                self.scope.bind(name, None);
                self.visit(body);
            }
            Node::Let(Recursivity::NonRec, group, body) => {
                for binding in group {
                    binding.right_side().into_iter().for_each(|term| self.visit(term));
                    binding.term_names().for_each(|name| self.scope.bind(name, None));
                }
                self.visit(body);
            }
            Node::Let(Recursivity::Rec, group, body) => self.recursive(group, Some(body)),
            _ => term.for_each_child(|child| self.visit(child)),
        });
        self.scope.close(depth);
    }

    fn recursive(&mut self, group: &[Binding<'a>], body: Option<Term<'a>>) {
        let position = self.open.len();
        self.open.push(Vec::new());
        for (member, binding) in group.iter().enumerate() {
            let entry = binding.right_side().map(|_| (position, member));
            binding.term_names().for_each(|name| self.scope.bind(name, entry));
        }
        for part in group.iter().map(Binding::right_side).chain([body]) {
            self.open[position].push(Vec::new());
            part.into_iter().for_each(|term| self.visit(term));
        }
        let mut mentions = self.open.swap_remove(position);
        mentions.pop();
        self.found.0.insert(identify(group), mentions);
    }
}

/// Members of a group that all depend on one another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Component {
    /// Their positions in the group, ascending.
    pub members: Vec<usize>,
    /// False for a lone member that does not mention itself.
    pub cyclic: bool,
}

/// Splits a group into strongly connected components, each after those that it mentions and
/// otherwise in source order. `mentions[i]` lists the members that member `i` mentions.
pub(crate) fn components(mentions: &[Vec<usize>]) -> Vec<Component> {
    let mut walk = Tarjan {
        mentions,
        state: vec![State::New; mentions.len()],
        open: Vec::new(),
        done: Vec::new(),
    };
    for member in 0..mentions.len() {
        walk.visit(member);
    }
    walk.done
}

#[derive(Clone, Copy)]
enum State {
    New,
    OpenAt(usize),
    Done,
}

struct Tarjan<'g> {
    mentions: &'g [Vec<usize>],
    state: Vec<State>,
    open: Vec<usize>,
    done: Vec<Component>,
}

impl Tarjan<'_> {
    /// Returns the lowest position on `open` that `member` reaches.
    fn visit(&mut self, member: usize) -> usize {
        match self.state[member] {
            State::OpenAt(position) => return position,
            State::Done => return usize::MAX,
            State::New => {}
        }
        let position = self.open.len();
        self.open.push(member);
        self.state[member] = State::OpenAt(position);
        // Sorted, so that the order depends on the group and not on where a mention stands.
        let mut mentioned = self.mentions[member].clone();
        mentioned.sort_unstable();
        let reached = mentioned.into_iter().map(|other| descend(|| self.visit(other)));
        let lowest = reached.min().unwrap_or(usize::MAX);
        if lowest < position {
            return lowest;
        }
        let mut members = self.open.split_off(position);
        members.sort_unstable();
        for &finished in &members {
            self.state[finished] = State::Done;
        }
        self.done.push(Component { members, cyclic: lowest == position });
        usize::MAX
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dependencies_come_first_and_the_rest_keeps_its_order() {
        let found = components(&[vec![], vec![3], vec![2], vec![4], vec![3, 0]]);
        let found: Vec<_> = found.iter().map(|c| (&c.members[..], c.cyclic)).collect();
        assert_eq!(found, [(&[0][..], false), (&[3, 4], true), (&[1], false), (&[2], true)]);
    }
}
