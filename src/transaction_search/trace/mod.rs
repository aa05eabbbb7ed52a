//! Runs a script while following where each value came from.
//!
//! The result is the list of [tests](Test) that the run made of its arguments, from which the
//! search works out what to change. No verdict rests on it: those come from the evaluator.

mod code;
mod facts;
mod machine;
mod recorder;

pub(super) use code::{Code, is_failure};
pub(super) use machine::run;
pub(super) use recorder::Recorder;

use super::cells::{At, Cells};
use super::draft::Form;
use crate::ast::{Builtin, Data, Integer};
use crate::eval::Value;

/// How a value depends on the arguments. Wrapping it as `Data`, or unwrapping it, changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// It does not.
    Constant,
    /// It is a node of them.
    Cell(At),
    /// It is that node's constructor.
    Tag(At),
    /// It is that node's last children.
    Items(At),
    /// It is the result of this one of the run's [calls](Call).
    Call(u32),
    /// It is the answer of this test.
    Answer(u32),
    /// It is a constant that was chosen just after this test, as in `if … then True else False`.
    After(u32),
    /// It is a sum of constants that was added up after this test, as the length of a list is.
    Count(u32),
}

impl Origin {
    /// Whether changing the arguments can change the value, on the same path through the code.
    pub fn is_variable(self) -> bool {
        self != Origin::Constant && self.cause().is_none()
    }

    /// The list or map whose last items it is, if that may have any number of them.
    pub fn collection(self, cells: &Cells<'_>) -> Option<At> {
        let Origin::Items(at) = self else { return None };
        matches!(cells[at].node.form, Form::List | Form::Map).then_some(at)
    }

    /// The test that chose a constant.
    pub fn cause(self) -> Option<u32> {
        match self {
            Origin::Answer(test) | Origin::After(test) | Origin::Count(test) => Some(test),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Traced<'r> {
    pub value: Value<'r>,
    pub origin: Origin,
}

/// An integer, a string or data, seen as data.
#[derive(Clone, Copy)]
pub(super) struct Piece<'r> {
    pub data: Data<'r>,
    pub origin: Origin,
}

impl<'r> Traced<'r> {
    pub fn piece(self) -> Option<Piece<'r>> {
        let Traced { value, origin } = self;
        let bytes = || value.as_bytes().or(value.as_string().map(str::as_bytes)).map(Data::Bytes);
        let data = value.as_data().copied().or(value.as_integer().map(Data::Integer));
        Some(Piece { data: data.or_else(bytes)?, origin })
    }
}

/// A call of a builtin with an operand that depends on the arguments.
#[derive(Clone, Copy)]
pub(super) struct Call<'r> {
    pub builtin: Builtin,
    /// The first three. If there are fewer, the last is repeated.
    pub operands: [Traced<'r>; 3],
    /// `None` if it failed.
    pub result: Option<Value<'r>>,
    /// The test that was made last before it.
    pub after: Origin,
}

/// What a run asked of a value.
#[derive(Clone, Copy)]
pub(super) enum Question<'r> {
    /// What this call answers, or whether it succeeds.
    Call(u32),
    /// Whether a list is empty.
    Empty(Traced<'r>),
    /// Which of the five kinds some data is of, when the run needs this one.
    Kind(Traced<'r>, Option<Kind>),
    /// Which branch an integer selects.
    Branch(Traced<'r>),
    /// How a count compares with a bound. It was last added to after the test `after`, and the
    /// answer changes if it grows by `by`.
    Count { after: u32, by: i64 },
    /// Something that only the path through the code decides.
    Settled,
}

impl Question<'_> {
    /// The node whose constructor it asks for.
    pub fn constructor(&self, calls: &[Call<'_>]) -> Option<At> {
        let origins = match *self {
            Question::Call(at) => calls[at as usize].operands.map(|it| it.origin),
            Question::Branch(on) => [on.origin; 3],
            _ => return None,
        };
        origins.into_iter().find_map(|it| if let Origin::Tag(at) = it { Some(at) } else { None })
    }
}

/// In the order of the branches of `chooseData`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Constr,
    Map,
    List,
    Integer,
    Bytes,
}

impl Kind {
    pub const ALL: [Kind; 5] = [Kind::Constr, Kind::Map, Kind::List, Kind::Integer, Kind::Bytes];

    pub fn of(data: &Data<'_>) -> Kind {
        match data {
            Data::Constr(..) => Kind::Constr,
            Data::Map(_) => Kind::Map,
            Data::List(_) => Kind::List,
            Data::Integer(_) => Kind::Integer,
            Data::Bytes(_) => Kind::Bytes,
        }
    }
}

/// What it takes for a test to go another way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Freedom {
    /// No call that the ledger can make will do.
    None,
    /// A datum or a redeemer that breaks its schema.
    Malformed,
    Free,
}

#[derive(Clone, Copy)]
pub(super) struct Test<'r> {
    /// A hash of where it is in the code, and of the calls that led there.
    pub place: u32,
    /// The position in the [`Code`].
    pub site: u32,
    pub question: Question<'r>,
    /// Below `answers`. For a yes or no, 1 is yes; for a call that may fail, 1 is success.
    pub answer: u32,
    pub answers: u32,
    /// A bit for each answer that is known to fail at once.
    pub fatal: u64,
    pub freedom: Freedom,
}

impl Test<'_> {
    /// Stands for this test with an answer.
    pub fn feature(&self, answer: u32) -> u32 {
        (self.place ^ answer.wrapping_mul(0x9e37_79b1)).wrapping_mul(0x85eb_ca6b).rotate_left(13)
    }

    pub fn is_fatal(&self, answer: u32) -> bool {
        answer < 64 && self.fatal >> answer & 1 == 1
    }

    /// The answers that it did not give.
    pub fn others(&self) -> impl Iterator<Item = u32> {
        let given = self.answer;
        (0..self.answers).filter(move |&answer| answer != given)
    }
}

/// How a traced run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Unit,
    Function,
    Other,
    Failed,
    Exhausted,
}

/// One run.
pub(super) struct Trace<'r> {
    pub tests: Vec<Test<'r>>,
    pub calls: Vec<Call<'r>>,
    /// The test that the last choice of branch went back to.
    pub blamed: Option<u32>,
    pub end: End,
    /// How many arguments it took.
    pub taken: usize,
    pub steps: u64,
}

impl<'r> Trace<'r> {
    pub fn call(&self, origin: Origin) -> Option<&Call<'r>> {
        if let Origin::Call(at) = origin { Some(&self.calls[at as usize]) } else { None }
    }

    /// The node whose constructor the run's failure goes back to.
    pub fn blamed_constructor(&self) -> Option<At> {
        self.tests[self.blamed? as usize].question.constructor(&self.calls)
    }

    /// The constructor of some data.
    pub fn tag_of(&self, tag: Integer<'r>, of: Origin) -> Piece<'r> {
        let origin = match (of, self.call(of)) {
            (Origin::Cell(at), _) => Origin::Tag(at),
            (_, Some(call)) if call.builtin == Builtin::ConstrData => call.operands[0].origin,
            _ => Origin::Constant,
        };
        Piece { data: Data::Integer(tag), origin }
    }

    /// The fields or items of some data; for a map, each key and then its value.
    pub fn parts(&self, piece: Piece<'r>, cells: &Cells<'_>) -> Vec<Piece<'r>> {
        let length = match piece.data {
            Data::Constr(_, items) | Data::List(items) => items.len(),
            Data::Map(entries) => entries.len(),
            _ => return Vec::new(),
        };
        let (mut origins, mut rest) = (Vec::with_capacity(length), piece.origin);
        while origins.len() < length {
            match (rest, self.call(rest)) {
                (Origin::Cell(at) | Origin::Items(at), _) => {
                    let children = cells.children(at);
                    let skipped = children.len().saturating_sub(length - origins.len());
                    origins.extend(children.skip(skipped).map(Origin::Cell));
                    break;
                }
                (_, Some(Call { builtin: Builtin::ConstrData, operands, .. })) => {
                    rest = operands[1].origin
                }
                (_, Some(Call { builtin: Builtin::MkCons, operands, .. })) => {
                    origins.push(operands[0].origin);
                    rest = operands[1].origin;
                }
                _ => break,
            }
        }
        origins.resize(length, Origin::Constant);
        let half = |entry: Origin, which: usize| match (entry, self.call(entry)) {
            (Origin::Cell(at), _) if cells.children(at).len() == 2 => {
                Origin::Cell(cells.child(at, which))
            }
            (_, Some(call)) if call.builtin == Builtin::MkPairData => call.operands[which].origin,
            _ => Origin::Constant,
        };
        match piece.data {
            Data::Map(entries) => (entries.iter().zip(origins))
                .flat_map(|(&(key, value), entry)| {
                    [(key, 0), (value, 1)]
                        .map(|(data, which)| Piece { data, origin: half(entry, which) })
                })
                .collect(),
            Data::Constr(_, items) | Data::List(items) => {
                items.iter().zip(origins).map(|(&data, origin)| Piece { data, origin }).collect()
            }
            _ => Vec::new(),
        }
    }
}
