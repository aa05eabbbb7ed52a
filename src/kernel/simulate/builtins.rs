//! What a builtin on constants needs in order to succeed, and the atom that it then gives.

use super::Simulator;
use super::atom::{Atom, Term, Test};
use super::facts::Facts;
use super::sort::{Head, Node, Sort, Sorts};
use crate::ast::{Builtin, Constant, Integer};
use crate::eval::{Folded, fold};

/// The builtin succeeds exactly if each of these atoms has its sort and the result is a constant.
pub(super) struct Lowered {
    pub needs: Vec<(Atom, Sort)>,
    pub result: Atom,
}

pub(crate) struct Signature {
    /// What the first arguments must be.
    pub arguments: Vec<Sort>,
    pub result: Sort,
}

/// Whether `Denotations.v` says what the builtin does on constants.
pub(crate) fn is_folded(builtin: Builtin) -> bool {
    use Builtin::*;
    let within = |first, last| (first..=last).contains(&builtin);
    within(AddInteger, LessThanEqualsByteString)
        || within(AppendString, EncodeUtf8)
        || within(IfThenElse, ChooseUnit)
        || within(FstPair, MkNilPairData)
        || builtin == DropList
}

/// What is true of every call that succeeds.
pub(crate) fn signature(sorts: &mut Sorts, builtin: Builtin) -> Signature {
    use Builtin::*;
    let (integer, data, boolean) = (Sort::INTEGER, Sort::DATA, sorts.boolean());
    let [bytes, text] = [Head::Bytes, Head::Text].map(|head| sorts.headed(head));
    let (arguments, result): (&[Sort], _) = match builtin {
        AddInteger | SubtractInteger | MultiplyInteger | DivideInteger | QuotientInteger
        | RemainderInteger | ModInteger => (&[integer, integer], integer),
        EqualsInteger | LessThanInteger | LessThanEqualsInteger => (&[integer, integer], boolean),
        AppendByteString => (&[bytes, bytes], bytes),
        EqualsByteString | LessThanByteString | LessThanEqualsByteString => {
            (&[bytes, bytes], boolean)
        }
        LengthOfByteString => (&[bytes], integer),
        AppendString => (&[text, text], text),
        EqualsString => (&[text, text], boolean),
        EncodeUtf8 => (&[text], bytes),
        EqualsData => (&[data, data], boolean),
        ConsByteString | SliceByteString | Sha2_256 | Sha3_256 | Blake2b256 | Blake2b224
        | Keccak256 | Ripemd160 | SerialiseData | IntegerToByteString => (&[], bytes),
        IndexByteString | ByteStringToInteger => (&[], integer),
        VerifyEd25519Signature
        | VerifyEcdsaSecp256k1Signature
        | VerifySchnorrSecp256k1Signature => (&[], boolean),
        DecodeUtf8 => (&[], text),
        ConstrData => (&[], data),
        _ => (&[], Sort::ANY),
    };
    Signature { arguments: arguments.to_vec(), result }
}

/// Whether the builtin succeeds on all arguments of its signature.
pub(crate) fn is_total(builtin: Builtin, small_values: bool) -> bool {
    use Builtin::*;
    match builtin {
        EqualsInteger | LengthOfByteString | AppendString | EqualsString | EncodeUtf8
        | EqualsData => true,
        AddInteger
        | SubtractInteger
        | MultiplyInteger
        | LessThanInteger
        | AppendByteString
        | EqualsByteString
        | LessThanByteString
        | LessThanEqualsByteString => small_values,
        _ => false,
    }
}

impl<'k> Simulator<'k> {
    /// The sort of a new atom if it is a constant, and whether it must be one.
    pub(super) fn expected(&mut self, facts: Facts<'k>, atom: Atom) -> (Sort, bool) {
        match self.term(atom) {
            Term::Apply(builtin, arguments) => {
                let Signature { arguments: sorts, result } = signature(&mut self.sorts, builtin);
                let mut all = arguments.iter().zip(sorts);
                (
                    result,
                    is_total(builtin, self.small_values)
                        && all.all(|(&it, sort)| self.holds(facts, it, sort)),
                )
            }
            Term::Make(head, parts) => {
                let sorts = &mut self.sorts;
                let entry = sorts.form(Head::Pair, Sort::DATA, Sort::DATA);
                let choices = match head {
                    Head::Cons => vec![
                        [Sort::DATA, sorts.contents(Head::List)],
                        [entry, sorts.contents(Head::Map)],
                    ],
                    _ if head.parts() == 0 => Vec::new(),
                    _ => vec![[sorts.contents(head), Sort::ANY]],
                };
                let mut fits = |[a, b]: [Sort; 2]| {
                    self.holds(facts, parts[0], a) && self.holds(facts, parts[1], b)
                };
                let is_certain = choices.into_iter().any(&mut fits);
                let [first, second] = [0, 1].map(|at| {
                    self.sort(facts, parts[at]).filter(|_| at < head.parts()).unwrap_or(Sort::ANY)
                });
                (self.sorts.add(Node::Form(head, first, second)), is_certain)
            }
            _ => (Sort::ANY, false),
        }
    }

    pub(super) fn word(&self, atom: Atom) -> Option<i64> {
        match self.term(atom) {
            Term::Constant(&Constant::Integer(Integer::Small(number))) => Some(number),
            _ => None,
        }
    }

    fn constant(&self, atom: Atom) -> Option<&'k Constant<'k>> {
        if let Term::Constant(constant) = self.term(atom) { Some(constant) } else { None }
    }

    /// `None` if the builtin fails. It passes no argument through.
    pub(super) fn lower(
        &mut self,
        facts: Facts<'k>,
        builtin: Builtin,
        arguments: &[Atom],
    ) -> Option<Lowered> {
        use Builtin::*;
        let constants: Option<Vec<_>> = arguments.iter().map(|&it| self.constant(it)).collect();
        if let Some(constants) = constants.filter(|_| is_folded(builtin)) {
            match fold(self.kernel.arena, builtin, &constants, &mut self.kernel.folding) {
                Folded::Value(it) => {
                    return Some(Lowered { needs: Vec::new(), result: self.literal(it) });
                }
                Folded::Fails => return None,
                Folded::Unknown => {}
            }
        }
        Some(match (builtin, arguments) {
            (UnConstrData, &[x]) => self.take(Head::Constr, 0, x),
            (UnMapData, &[x]) => self.take(Head::Map, 0, x),
            (UnListData, &[x]) => self.take(Head::List, 0, x),
            (UnIData, &[x]) => self.take(Head::I, 0, x),
            (UnBData, &[x]) => self.take(Head::B, 0, x),
            (FstPair, &[x]) => self.take(Head::Pair, 0, x),
            (SndPair, &[x]) => self.take(Head::Pair, 1, x),
            (HeadList, &[x]) => self.take(Head::Cons, 0, x),
            (TailList, &[x]) => self.take(Head::Cons, 1, x),
            (NullList, &[x]) => self.test(Test::IsNil, x),
            (MapData, &[x]) => self.wrap(Head::Map, x),
            (ListData, &[x]) => self.wrap(Head::List, x),
            (IData, &[x]) => self.wrap(Head::I, x),
            (BData, &[x]) => self.wrap(Head::B, x),
            (MkCons, &[x, y]) => {
                Lowered { needs: Vec::new(), result: self.intern(Term::Make(Head::Cons, [x, y])) }
            }
            (MkPairData, &[x, y]) => {
                let result = match (self.term(x), self.term(y)) {
                    (Term::Part(Head::Pair, 0, p), Term::Part(Head::Pair, 1, q)) if p == q => p,
                    _ => self.intern(Term::Make(Head::Pair, [x, y])),
                };
                Lowered { needs: vec![(x, Sort::DATA), (y, Sort::DATA)], result }
            }
            // Some versions reject a tag that is not a machine word.
            (ConstrData, &[tag, fields]) if self.word(tag).is_some_and(|tag| tag >= 0) => {
                let pair = self.intern(Term::Make(Head::Pair, [tag, fields]));
                let Lowered { needs, result } = self.wrap(Head::Constr, pair);
                let first = (fields, self.sorts.contents(Head::List));
                Lowered { needs: [vec![first], needs].concat(), result }
            }
            (DivideInteger | QuotientInteger | RemainderInteger | ModInteger, &[_, y])
                if self.word(y) == Some(0) =>
            {
                return None;
            }
            (LessThanEqualsInteger, &[x, y]) => {
                let Lowered { mut needs, result } = self.apply(LessThanInteger, &[y, x]);
                needs.push((result, self.sorts.boolean()));
                Lowered { needs, result: self.intern(Term::Test(Test::IsFalse, result)) }
            }
            (SubtractInteger, &[x, y]) if self.word(y).is_some() => {
                let negated = Integer::new(self.kernel.arena, -i128::from(self.word(y)?));
                let negated = self.literal(Constant::Integer(negated));
                self.binary(AddInteger, negated, x)
            }
            (_, &[x, y]) => {
                let swapped = self.intern(Term::Apply(builtin, self.kernel.arena.slice(&[y, x])));
                let swaps = self.constant(x).is_none()
                    && (self.constant(y).is_some() || facts.about(swapped).is_some());
                let (x, y) = if swaps && builtin.commutes() { (y, x) } else { (x, y) };
                self.binary(builtin, x, y)
            }
            _ => self.apply(builtin, arguments),
        })
    }

    fn binary(&mut self, builtin: Builtin, x: Atom, y: Atom) -> Lowered {
        use Builtin::*;
        let is_empty = |atom| self.constant(atom) == Some(&Constant::ByteString(&[]));
        let (word, small) = (self.word(x), self.small_values);
        let (operand, result) = match (builtin, word, self.term(x), self.term(y)) {
            (EqualsInteger, Some(k), ..) => return self.test(Test::Equals(k), y),
            (EqualsInteger, _, Term::Part(Head::I, 0, a), Term::Part(Head::I, 0, b)) => {
                let Lowered { needs, result } = self.apply(EqualsData, &[a, b]);
                let integers = vec![(x, Sort::INTEGER), (y, Sort::INTEGER)];
                return Lowered { needs: [integers, needs].concat(), result };
            }
            (AddInteger, Some(0), ..) | (MultiplyInteger, Some(1), ..) if small => (y, y),
            (MultiplyInteger, Some(0), ..) if small => (y, x),
            (AppendByteString, ..) if small && is_empty(x) => (y, y),
            (AppendByteString, ..) if small && is_empty(y) => (x, x),
            _ => return self.apply(builtin, &[x, y]),
        };
        Lowered { needs: vec![(operand, signature(&mut self.sorts, builtin).result)], result }
    }

    fn apply(&mut self, builtin: Builtin, arguments: &[Atom]) -> Lowered {
        let sorts = signature(&mut self.sorts, builtin).arguments;
        let result = self.intern(Term::Apply(builtin, self.kernel.arena.slice(arguments)));
        Lowered { needs: arguments.iter().copied().zip(sorts).collect(), result }
    }

    fn take(&mut self, head: Head, position: usize, whole: Atom) -> Lowered {
        let needs = vec![(whole, self.sorts.filled(head))];
        Lowered { needs, result: self.part(head, position, whole) }
    }

    fn test(&mut self, test: Test, atom: Atom) -> Lowered {
        let needs = vec![(atom, self.tested(test))];
        Lowered { needs, result: self.intern(Term::Test(test, atom)) }
    }

    /// Makes data of its one part.
    fn wrap(&mut self, head: Head, part: Atom) -> Lowered {
        let result = match self.term(part) {
            Term::Part(own, 0, whole) if own == head => whole,
            _ => {
                let unit = self.literal(Constant::Unit);
                self.intern(Term::Make(head, [part, unit]))
            }
        };
        Lowered { needs: vec![(part, self.sorts.contents(head))], result }
    }
}
