//! What the ledger requires of certificates and proposals, beyond their shape.

use super::{Draft, Form, Ids, Node};
use crate::calls::Interface;
use crate::ledger::context::Part;
use num_integer::Integer;

impl Draft {
    pub(super) fn settle_governance(&mut self, interface: &Interface<'_>) -> Option<()> {
        let is_v3 = self.is_v3();
        let certificates = &mut self.part_mut(Part::Certificates).children;
        // The last two kinds went with the Babbage era.
        certificates.retain(|it| is_v3 || it.tag() < Some(5));
        drop_repeats(certificates);
        let Some(at) = Part::Proposals.position(interface.language) else { return Some(()) };
        let proposals = &mut self.arguments.last_mut()?.at_mut(&[0, at]).children;
        for action in proposals.iter_mut().map(|proposal| proposal.at_mut(&[2])) {
            match action.tag() {
                Some(0) => settle_changes(action.at_mut(&[1]), &mut self.ids),
                Some(4) => settle_fraction(action.at_mut(&[3]), true),
                _ => {}
            }
        }
        drop_repeats(proposals);
        Some(())
    }
}

fn drop_repeats(items: &mut Vec<Node>) {
    for at in (1..items.len()).rev() {
        if items[..at].contains(&items[at]) {
            items.remove(at);
        }
    }
}

fn natural(node: &Node, most: u64) -> i128 {
    node.integer().clamp(0, most.into())
}

/// Two children, in lowest terms.
fn settle_fraction(fraction: &mut Node, is_at_most_one: bool) {
    let denominator = natural(&fraction.children[1], u64::MAX).max(1);
    let most = if is_at_most_one { denominator as u64 } else { u64::MAX };
    let numerator = natural(&fraction.children[0], most);
    for (term, value) in fraction.children.iter_mut().zip([numerator, denominator]) {
        (term.form, term.children) =
            (Form::Integer(value / numerator.gcd(&denominator)), Vec::new());
    }
}

/// The form of a protocol parameter.
#[derive(Clone, Copy)]
enum Setting {
    /// With its largest value.
    Number(u64),
    /// With whether it is at most one.
    Fraction(bool),
    Fractions(usize, bool),
    Units,
    CostModels,
}

impl Setting {
    fn of(key: i128) -> Option<Setting> {
        Some(match key {
            0 | 1 | 5 | 6 | 16 | 17 | 30 | 31 => Setting::Number(u64::MAX),
            2 | 3 | 7 | 22 | 28 | 29 | 32 => Setting::Number(u32::MAX.into()),
            4 | 8 | 23 | 24 | 27 => Setting::Number(u16::MAX.into()),
            9 | 33 => Setting::Fraction(false),
            10 | 11 => Setting::Fraction(true),
            18 => Setting::CostModels,
            19 => Setting::Fractions(2, false),
            20 | 21 => Setting::Units,
            25 => Setting::Fractions(5, true),
            26 => Setting::Fractions(10, true),
            _ => return None,
        })
    }

    fn settle(self, node: &mut Node, ids: &mut Ids) {
        let mut as_list = |node: &mut Node, length| {
            node.form = Form::List;
            node.children.retain(|it| it.form != Form::Entry);
            node.children.resize_with(length, || ids.integer(1));
        };
        match self {
            Setting::Number(most) => {
                (node.form, node.children) = (Form::Integer(natural(node, most)), Vec::new());
            }
            Setting::Fraction(is_at_most_one) => {
                as_list(node, 2);
                settle_fraction(node, is_at_most_one);
            }
            Setting::Fractions(count, is_at_most_one) => {
                as_list(node, count);
                let each = Setting::Fraction(is_at_most_one);
                node.children.iter_mut().for_each(|it| each.settle(it, ids));
            }
            Setting::Units => {
                as_list(node, 2);
                let each = Setting::Number(i64::MAX as u64);
                node.children.iter_mut().for_each(|it| each.settle(it, ids));
            }
            Setting::CostModels => (node.form, node.children) = (Form::Map, Vec::new()),
        }
    }
}

/// A map from the keys of protocol parameters, ascending, to their values. It is not empty.
fn settle_changes(changes: &mut Node, ids: &mut Ids) {
    if changes.form != Form::Map {
        (changes.form, changes.children) = (Form::Map, Vec::new());
    }
    if changes.children.is_empty() {
        let (key, value) = (ids.integer(0), ids.integer(44));
        changes.children.push(ids.entry(key, value));
    }
    for entry in &mut changes.children {
        let key = entry.children[0].integer().rem_euclid(34);
        let (key, setting) =
            Setting::of(key).map_or((0, Setting::Number(u64::MAX)), |it| (key, it));
        (entry.children[0].form, entry.children[0].children) = (Form::Integer(key), Vec::new());
        setting.settle(&mut entry.children[1], ids);
    }
    changes.children.sort_by_key(|entry| entry.children[0].integer());
    changes.children.dedup_by_key(|entry| entry.children[0].integer());
}
