//! The order in which a recursive group of bindings runs.

use super::descend;

/// Members of a group that all depend on one another.
#[derive(Debug, PartialEq, Eq)]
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
