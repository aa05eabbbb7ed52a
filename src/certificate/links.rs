//! Links as words, such as `step`, `beta.b` and `split.a.1.0`.

use crate::kernel::{Link, Reduction, Side};

pub(crate) fn write(links: &[Link]) -> String {
    links.iter().map(|&link| word(link)).collect::<Vec<_>>().join(" ")
}

/// Fails with the first word that is no link.
pub(crate) fn read(text: &str) -> Result<Vec<Link>, &str> {
    text.split_whitespace().map(|word| link(word).ok_or(word)).collect()
}

fn word(link: Link) -> String {
    let (name, side, numbers): (_, _, &[usize]) = match &link {
        Link::Rename => ("rename", None, &[]),
        Link::Step => ("step", None, &[]),
        Link::Thunks => ("thunks", None, &[]),
        Link::Finish => ("finish", None, &[]),
        Link::Same => ("same", None, &[]),
        Link::Parts => ("parts", None, &[]),
        Link::Known => ("known", None, &[]),
        Link::Bodies(facts) => ("bodies", None, &[*facts]),
        Link::Ahead(side) => ("ahead", Some(side), &[]),
        Link::Reuse(side, fact) => ("reuse", Some(side), &[*fact]),
        Link::Absurd(side, fact) => ("absurd", Some(side), &[*fact]),
        Link::Split(side, frames) => ("split", Some(side), frames),
        Link::Reduce(side, reduction) => match reduction {
            Reduction::Beta => ("beta", Some(side), &[]),
            Reduction::Select(fact) => ("select", Some(side), fact.as_slice()),
            Reduction::Fold => ("fold", Some(side), &[]),
            Reduction::Commute => ("commute", Some(side), &[]),
            Reduction::Negate => ("negate", Some(side), &[]),
            Reduction::Cancel => ("cancel", Some(side), &[]),
            Reduction::DropTrace => ("drop-trace", Some(side), &[]),
        },
    };
    let side = side.map(|&side| if side == Side::Before { ".b" } else { ".a" }).unwrap_or_default();
    numbers.iter().fold(format!("{name}{side}"), |word, number| format!("{word}.{number}"))
}

fn link(word: &str) -> Option<Link> {
    let mut parts = word.split('.').peekable();
    let name = parts.next()?;
    let side = parts
        .next_if(|&part| part == "b" || part == "a")
        .map(|part| if part == "b" { Side::Before } else { Side::After });
    let numbers: Vec<usize> = parts.map(|part| part.parse().ok()).collect::<Option<_>>()?;
    Some(match (name, side, &numbers[..]) {
        ("rename", None, []) => Link::Rename,
        ("step", None, []) => Link::Step,
        ("thunks", None, []) => Link::Thunks,
        ("finish", None, []) => Link::Finish,
        ("same", None, []) => Link::Same,
        ("parts", None, []) => Link::Parts,
        ("known", None, []) => Link::Known,
        ("bodies", None, &[facts]) => Link::Bodies(facts),
        ("ahead", Some(side), []) => Link::Ahead(side),
        ("reuse", Some(side), &[fact]) => Link::Reuse(side, fact),
        ("split", Some(side), &[before, after]) => Link::Split(side, [before, after]),
        ("absurd", Some(side), &[fact]) => Link::Absurd(side, fact),
        ("beta", Some(side), []) => Link::Reduce(side, Reduction::Beta),
        ("select", Some(side), [] | [_]) => {
            Link::Reduce(side, Reduction::Select(numbers.first().copied()))
        }
        ("fold", Some(side), []) => Link::Reduce(side, Reduction::Fold),
        ("commute", Some(side), []) => Link::Reduce(side, Reduction::Commute),
        ("negate", Some(side), []) => Link::Reduce(side, Reduction::Negate),
        ("cancel", Some(side), []) => Link::Reduce(side, Reduction::Cancel),
        ("drop-trace", Some(side), []) => Link::Reduce(side, Reduction::DropTrace),
        _ => return None,
    })
}
