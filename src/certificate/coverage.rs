//! Whether a certificate is about some calls, and about all those of a blueprint. It is trusted.

use crate::ast::descend;
use crate::kernel::simulate::{Domain, Outline};

/// How many pairs of outlines are compared, since a certificate may hold any.
const MOST_PAIRS: usize = 1_000_000;
const DEEPEST: usize = 2000;
/// Through how many definitions the smallest data of a schema may go.
const MOST_ROUNDS: usize = 200;

/// Whether there is a call for each purpose.
pub(super) fn is_inhabited(claimed: &Domain) -> bool {
    let mut defined = vec![false; claimed.definitions.len()];
    let handled = claimed.handlers.iter().flat_map(|it| [&it.datum, &it.redeemer]);
    let arguments: Vec<_> = claimed.parameters.iter().chain(handled).collect();
    (0..MOST_ROUNDS).any(|_| {
        for (number, outline) in claimed.definitions.iter().enumerate() {
            defined[number] = defined[number] || has_data(outline, &defined);
        }
        arguments.iter().all(|it| has_data(it, &defined))
    })
}

/// `defined` says which definitions are known to have some.
fn has_data(outline: &Outline, defined: &[bool]) -> bool {
    use Outline::*;
    descend(|| match outline {
        Any | Integer | Bytes | List(_) | Map(_) => true,
        Tuple(all) | Constructor(_, all) => all.iter().all(|it| has_data(it, defined)),
        Choice(all) => all.iter().any(|it| has_data(it, defined)),
        &Defined(number) => defined.get(number) == Some(&true),
    })
}

/// The script of `allowed` has been given its first `applied` parameters already.
pub(super) fn covers(claimed: &Domain, allowed: &Domain, applied: usize) -> bool {
    let mut inclusion =
        Inclusion { domains: [allowed, claimed], open: Vec::new(), fuel: MOST_PAIRS };
    let extra = claimed.parameters.len().checked_sub(allowed.parameters.len());
    let mut parameters = allowed.parameters.iter().rev().zip(claimed.parameters.iter().rev());
    claimed.plutus == allowed.plutus
        && extra == Some(applied)
        && parameters.all(|(part, whole)| inclusion.holds(part, whole, 0))
        && allowed.handlers.iter().all(|part| {
            claimed.handlers.iter().any(|whole| {
                whole.purpose == part.purpose
                    && inclusion.holds(&part.datum, &whole.datum, 0)
                    && inclusion.holds(&part.redeemer, &whole.redeemer, 0)
            })
        })
}

struct Inclusion<'d> {
    /// That of the part, and that of the whole.
    domains: [&'d Domain; 2],
    /// The pairs being compared, each with the depth in the data at which it was met.
    open: Vec<([*const Outline; 2], usize)>,
    fuel: usize,
}

impl<'d> Inclusion<'d> {
    fn holds(&mut self, part: &'d Outline, whole: &'d Outline, depth: usize) -> bool {
        if self.fuel == 0 || self.open.len() == DEEPEST {
            return false;
        }
        self.fuel -= 1;
        let pair = [part, whole].map(std::ptr::from_ref);
        // A pair that comes round again holds by induction, but only on smaller data.
        if let Some(&(_, earlier)) = self.open.iter().find(|it| it.0 == pair) {
            return earlier < depth;
        }
        self.open.push((pair, depth));
        let holds = descend(|| self.by_cases(part, whole, depth));
        self.open.pop();
        holds
    }

    fn by_cases(&mut self, part: &'d Outline, whole: &'d Outline, depth: usize) -> bool {
        use Outline::*;
        let [parts, wholes] = self.domains.map(|it| &it.definitions);
        match (part, whole) {
            (_, Any) | (Integer, Integer) | (Bytes, Bytes) => true,
            (&Defined(number), _) => self.holds(parts.get(number).unwrap_or(&Any), whole, depth),
            (Choice(all), _) => all.iter().all(|it| self.holds(it, whole, depth)),
            (_, &Defined(number)) => {
                wholes.get(number).is_some_and(|it| self.holds(part, it, depth))
            }
            (_, Choice(all)) => all.iter().any(|it| self.holds(part, it, depth)),
            (List(part), List(whole)) => self.holds(part, whole, depth + 1),
            (Map(parts), Map(wholes)) => self.each(&parts[..], &wholes[..], depth),
            (Tuple(parts), Tuple(wholes)) => self.each(parts, wholes, depth),
            (Constructor(tag, parts), Constructor(other, wholes)) => {
                tag == other && self.each(parts, wholes, depth)
            }
            _ => false,
        }
    }

    fn each(&mut self, parts: &'d [Outline], wholes: &'d [Outline], depth: usize) -> bool {
        parts.len() == wholes.len()
            && parts.iter().zip(wholes).all(|(part, whole)| self.holds(part, whole, depth + 1))
    }
}
