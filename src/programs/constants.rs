//! Random constants, and the constants near a given one.

use super::choices::Choices;
use crate::ast::{Arena, Constant, ConstantType, Data, Integer, TypeConstructor};

/// The simplest constant of each common type.
pub(super) const SIMPLEST: &[Constant<'static>] = &[
    Constant::Integer(Integer::Small(0)),
    Constant::Bool(false),
    Constant::Unit,
    Constant::String(""),
    Constant::ByteString(&[]),
    Constant::Data(&Data::Integer(Integer::Small(0))),
    Constant::List(&ConstantType::Atom(TypeConstructor::Data), &[]),
    Constant::List(&ConstantType::Atom(TypeConstructor::Integer), &[]),
];

pub(super) fn random<'a>(
    arena: &'a Arena,
    choices: &mut Choices<'_>,
    ty: ConstantType<'a>,
) -> Constant<'a> {
    let mut items = |item: &ConstantType<'a>| {
        let length = choices.pick(&[0, 1, 2, 2, 3]);
        arena.collect((0..length).map(|_| random(arena, choices, *item)))
    };
    match ty {
        ConstantType::List(item) => Constant::List(item, items(item)),
        ConstantType::Array(item) => Constant::Array(item, items(item)),
        ConstantType::Pair(first, second) => Constant::Pair(
            arena.alloc(random(arena, choices, *first)),
            arena.alloc(random(arena, choices, *second)),
        ),
        ConstantType::Atom(TypeConstructor::Integer) => Constant::Integer(number(arena, choices)),
        ConstantType::Atom(TypeConstructor::ByteString) => Constant::ByteString(bytes(choices)),
        ConstantType::Atom(TypeConstructor::String) => Constant::String(message(choices)),
        ConstantType::Atom(TypeConstructor::Bool) => Constant::Bool(choices.one_in(2)),
        ConstantType::Atom(TypeConstructor::Data) => {
            Constant::Data(arena.alloc(data(arena, choices, 2)))
        }
        ConstantType::Atom(_) => Constant::Unit,
    }
}

pub(super) fn message(choices: &mut Choices<'_>) -> &'static str {
    choices.pick(&["a", "b", "c", "d", "e", "f", "g", "h"])
}

fn number<'a>(arena: &'a Arena, choices: &mut Choices<'_>) -> Integer<'a> {
    if choices.one_in(12) {
        return Integer::new(arena, choices.pick(&[255, 256, -256, i64::MAX.into(), 1i128 << 64]));
    }
    Integer::Small(choices.pick(&[0, 1, 2, 3, -1, 0, 1, 2, 7, -5]))
}

fn bytes(choices: &mut Choices<'_>) -> &'static [u8] {
    choices.pick::<&[u8]>(&[b"", b"\x00", b"a", b"ab", b"\xff\x01", b"\xc0\xff\xee"])
}

fn data<'a>(arena: &'a Arena, choices: &mut Choices<'_>, depth: usize) -> Data<'a> {
    let items = |choices: &mut Choices<'_>| {
        arena.collect((0..choices.below(3)).map(|_| data(arena, choices, depth - 1)))
    };
    match choices.below(if depth == 0 { 2 } else { 5 }) {
        0 => Data::Integer(number(arena, choices)),
        1 => Data::Bytes(bytes(choices)),
        2 => Data::Constr(Integer::Small(choices.below(3) as i64), items(choices)),
        3 => Data::List(items(choices)),
        _ => Data::Map(arena.collect(entries(arena, choices, depth - 1))),
    }
}

fn entries<'a>(
    arena: &'a Arena,
    choices: &mut Choices<'_>,
    depth: usize,
) -> Vec<(Data<'a>, Data<'a>)> {
    let length = choices.pick(&[0, 1, 2, 2, 2, 3]);
    let key = |choices: &mut Choices<'_>| Data::Integer(Integer::Small(choices.below(3) as i64));
    (0..length).map(|_| (key(choices), data(arena, choices, depth))).collect()
}

/// Two maps that are equal if order or repeated keys are ignored.
pub(super) fn similar_maps<'a>(arena: &'a Arena, choices: &mut Choices<'_>) -> [Constant<'a>; 2] {
    let first = entries(arena, choices, 0);
    let mut second = first.clone();
    match choices.below(4) {
        0 => {}
        1 => second.extend(first.last()),
        _ => second.reverse(),
    }
    [first, second].map(|map| Constant::Data(arena.alloc(Data::Map(arena.collect(map)))))
}

/// Constants of the same type that differ a little; the simpler ones come first.
pub(super) fn near<'a>(arena: &'a Arena, constant: &Constant<'a>) -> Vec<Constant<'a>> {
    let mut near = match *constant {
        Constant::Integer(value) => near_integer(arena, value).map(Constant::Integer).into(),
        Constant::ByteString(bytes) => near_bytes(arena, bytes).map(Constant::ByteString).into(),
        Constant::String(text) => {
            ["", "a", arena.text(&format!("{text}!"))].map(Constant::String).into()
        }
        Constant::Bool(truth) => vec![Constant::Bool(!truth)],
        Constant::Data(data) => near_data(arena, *data)
            .into_iter()
            .map(|data| Constant::Data(arena.alloc(data)))
            .collect(),
        Constant::List(ty, items) => {
            near_list(arena, items).map(|it| Constant::List(ty, it)).into()
        }
        Constant::Array(ty, items) => {
            near_list(arena, items).map(|it| Constant::Array(ty, it)).into()
        }
        Constant::Pair(first, second) if !matches!(first, Constant::Pair(..)) => near(arena, first)
            .into_iter()
            .map(|it| Constant::Pair(arena.alloc(it), second))
            .collect(),
        _ => Vec::new(),
    };
    near.retain(|other| other != constant);
    near
}

fn near_integer<'a>(arena: &'a Arena, value: Integer<'a>) -> [Integer<'a>; 4] {
    let plus = |step: i8| Integer::new(arena, &*value.to_big() + step);
    [Integer::Small(0), Integer::Small(1), plus(-1), plus(1)]
}

fn near_bytes<'a>(arena: &'a Arena, bytes: &'a [u8]) -> [&'a [u8]; 3] {
    let (last, front) = bytes.split_last().unwrap_or((&1, &[]));
    [&[], front, arena.collect(front.iter().copied().chain([last ^ 1]))]
}

fn near_list<'a, T: Copy>(arena: &'a Arena, items: &'a [T]) -> [&'a [T]; 4] {
    let (front, back) = (&items[..items.len().saturating_sub(1)], items.get(1..).unwrap_or(&[]));
    [&[], front, back, arena.collect(items.iter().rev().copied())]
}

fn near_data<'a>(arena: &'a Arena, data: Data<'a>) -> Vec<Data<'a>> {
    match data {
        Data::Integer(value) => near_integer(arena, value).map(Data::Integer).into(),
        Data::Bytes(bytes) => near_bytes(arena, bytes).map(Data::Bytes).into(),
        Data::List(items) => near_list(arena, items).map(Data::List).into(),
        Data::Map(entries) => near_list(arena, entries).map(Data::Map).into(),
        Data::Constr(tag, fields) => {
            let tags = near_integer(arena, tag)
                .into_iter()
                .filter(|tag| u64::try_from(&*tag.to_big()).is_ok());
            let lists = near_list(arena, fields).map(|fields| Data::Constr(tag, fields));
            lists.into_iter().chain(tags.map(|tag| Data::Constr(tag, fields))).collect()
        }
    }
}
