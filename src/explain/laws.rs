//! What optimisers do to builtins and tests, which is no reason for two sides to part.

use super::tree::{Head, Key, Tree, Trees};
use crate::ast::Builtin::{self, *};
use crate::ast::{Constant, Data, Integer, descend};
use crate::eval::{Folded, fold};
use crate::kernel::Expr;
use crate::kernel::simulate::is_folded;

/// Past this many processor units, builtins on constants are left as they are.
const MOST_FOLDING: u64 = 500_000_000_000;

/// What makes data, and what takes it apart again.
const CONVERSIONS: [[Builtin; 2]; 4] =
    [[IData, UnIData], [BData, UnBData], [ListData, UnListData], [MapData, UnMapData]];

pub(super) fn is_equation(tree: Tree<'_>) -> bool {
    [EqualsInteger, EqualsByteString, EqualsData].iter().any(|&it| tree.call_of(it).is_some())
}

/// Whether it takes a part of its one operand, or converts it.
pub(super) fn is_selector(tree: Tree<'_>) -> bool {
    let mut all = [HeadList, TailList, FstPair, SndPair, UnConstrData]
        .iter()
        .chain(CONVERSIONS.as_flattened());
    all.any(|&it| tree.call_of(it).is_some())
}

/// What is converted to or from data, or else the tree itself.
pub(super) fn unconverted(tree: Tree<'_>) -> Tree<'_> {
    CONVERSIONS.as_flattened().iter().find_map(|&it| tree.call_of(it)).map_or(tree, |it| it[0])
}

fn word(tree: Tree<'_>) -> Option<i64> {
    if let &Constant::Integer(Integer::Small(number)) = tree.constant()? {
        Some(number)
    } else {
        None
    }
}

/// For `x == k`, the key of `x` and the number `k`.
pub(super) fn tested_number(test: Tree<'_>) -> Option<(Key, i64)> {
    let &[left, right] = test.call_of(EqualsInteger)? else { return None };
    word(right).map(|it| (left.key, it)).or_else(|| Some((right.key, word(left)?)))
}

impl<'k> Trees<'k> {
    pub fn integer(&mut self, number: i64, site: &'k Expr<'k>) -> Tree<'k> {
        self.constant(self.arena.alloc(Constant::Integer(Integer::Small(number))), site)
    }

    pub fn choice(
        &mut self,
        test: Tree<'k>,
        [yes, no]: [Tree<'k>; 2],
        site: &'k Expr<'k>,
    ) -> Tree<'k> {
        let key = match [test, yes, no].map(|it| it.constant()) {
            _ if test.fails() => return test,
            [Some(&Constant::Bool(holds)), ..] => return if holds { yes } else { no },
            _ if yes.key == no.key => return yes,
            [_, Some(Constant::Bool(true)), Some(Constant::Bool(false))] => return test,
            [_, Some(Constant::Bool(false)), Some(Constant::Bool(true))] => test.key.negated(),
            _ => match test.key.question() {
                (question, true) => self.key(Head::If, vec![question, yes.key, no.key]),
                (question, false) => self.key(Head::If, vec![question, no.key, yes.key]),
            },
        };
        self.keyed(key, Head::If, &[test, yes, no], site)
    }

    /// A builtin that chooses nothing, on all of its operands.
    pub fn builtin(
        &mut self,
        builtin: Builtin,
        parts: &[Tree<'k>],
        site: &'k Expr<'k>,
    ) -> Tree<'k> {
        parts.iter().for_each(|it| it.is_used.set(true));
        if let Some(simpler) = self.simplified(builtin, parts, site) {
            return simpler;
        }
        let mut keys: Vec<_> = parts.iter().map(|it| it.key).collect();
        let mut canonical = builtin;
        if matches!(builtin, EqualsInteger | EqualsByteString | EqualsData) {
            (canonical, keys) = (EqualsData, parts.iter().map(|it| self.operand_key(it)).collect());
        }
        if builtin.commutes() {
            keys.sort_unstable();
        }
        let key = match builtin {
            LessThanEqualsInteger => {
                self.key(Head::Builtin(LessThanInteger), vec![keys[1], keys[0]]).negated()
            }
            _ => self.key(Head::Builtin(canonical), keys),
        };
        self.keyed(key, Head::Builtin(builtin), parts, site)
    }

    /// An equation says the same of data as of what it holds.
    pub fn operand_key(&mut self, operand: Tree<'k>) -> Key {
        let inside = match operand.constant() {
            Some(&Constant::Data(&Data::Integer(number))) => Constant::Integer(number),
            Some(&Constant::Data(&Data::Bytes(bytes))) => Constant::ByteString(bytes),
            _ => return unconverted(operand).key,
        };
        self.key(Head::Constant(self.arena.alloc(inside)), Vec::new())
    }

    fn simplified(
        &mut self,
        builtin: Builtin,
        parts: &[Tree<'k>],
        site: &'k Expr<'k>,
    ) -> Option<Tree<'k>> {
        let constants: Option<Vec<_>> = parts.iter().map(|it| it.constant()).collect();
        if let Some(constants) =
            constants.filter(|_| is_folded(builtin) && self.folding < MOST_FOLDING)
        {
            self.spend(40);
            match fold(self.arena, builtin, &constants, &mut self.folding) {
                Folded::Value(it) => return Some(self.constant(self.arena.alloc(it), site)),
                Folded::Fails => return Some(self.node(Head::Error, &[], site)),
                Folded::Unknown => {}
            }
        }
        let pair = |it: Tree<'k>| {
            it.call_of(MkPairData).or_else(|| it.call_of(UnConstrData)?[0].call_of(ConstrData))
        };
        match (builtin, parts) {
            // A part of a tuple that a test chose is one of two parts.
            (HeadList | TailList | UnListData, [whole]) if whole.head == Head::If => {
                self.spend(1)?;
                let mut part =
                    |at: usize| descend(|| self.simplified(builtin, &[whole.parts[at]], site));
                let both = [part(1)?, part(2)?];
                Some(self.choice(whole.parts[0], both, whole.site))
            }
            (HeadList, [list]) => Some(list.call_of(MkCons)?[0]),
            (TailList, [list]) => Some(list.call_of(MkCons)?[1]),
            (NullList, [list]) => list.call_of(MkCons).map(|_| self.boolean(false, site)),
            (FstPair, [whole]) => Some(pair(whole)?[0]),
            (SndPair, [whole]) => Some(pair(whole)?[1]),
            (DropList, &[count, list]) => {
                let count = word(count).filter(|it| (0..64).contains(it))?;
                Some((0..count).fold(list, |rest, _| self.builtin(TailList, &[rest], site)))
            }
            (SubtractInteger, &[left, right]) => {
                let negated = self.integer(word(right)?.checked_neg()?, site);
                Some(self.builtin(AddInteger, &[left, negated], site))
            }
            (MultiplyInteger, _)
                if let Some(zero) = parts.iter().find(|it| word(it) == Some(0)) =>
            {
                Some(zero)
            }
            (DivideInteger | QuotientInteger | RemainderInteger | ModInteger, [_, divisor]) => {
                (word(divisor) == Some(0)).then(|| self.node(Head::Error, &[], site))
            }
            (AppendByteString, &[left, right]) => {
                let is_empty = |it: Tree<'_>| it.constant() == Some(&Constant::ByteString(&[]));
                is_empty(left).then_some(right).or(is_empty(right).then_some(left))
            }
            (AddInteger | MultiplyInteger, &[left, right]) => {
                let is_neutral = |it| word(it) == Some((builtin == MultiplyInteger).into());
                is_neutral(left).then_some(right).or(is_neutral(right).then_some(left))
            }
            (_, [only]) => {
                let both = CONVERSIONS.iter().find(|it| it.contains(&builtin))?;
                Some(only.call_of(both[usize::from(both[0] == builtin)])?[0])
            }
            _ => None,
        }
    }
}
