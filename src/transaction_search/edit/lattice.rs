//! Solves linear equations in integers, all at once, and then moves among their solutions to
//! meet inequalities. Changing one unknown at a time cannot do that: mending one equation breaks
//! the next.

use crate::random::Rng;

const ROUNDS: usize = 24;

/// `constant + coefficients · x`.
pub(super) struct Linear {
    pub constant: i128,
    pub coefficients: Vec<i128>,
}

fn dot(a: &[i128], b: &[i128]) -> Option<i128> {
    a.iter().zip(b).try_fold(0i128, |sum, (a, b)| sum.checked_add(a.checked_mul(*b)?))
}

fn add(to: &mut [i128], times: i128, direction: &[i128]) -> Option<()> {
    to.iter_mut().zip(direction).try_for_each(|(it, by)| {
        *it = it.checked_add(times.checked_mul(*by)?)?;
        Some(())
    })
}

/// Moves a point along a direction, to where it is nearest the origin.
fn shorten(point: &mut [i128], direction: &[i128]) -> Option<()> {
    let length = dot(direction, direction)?;
    let times = dot(point, direction)?.checked_add(length / 2)?.checked_div_euclid(length)?;
    add(point, times.checked_neg()?, direction)
}

impl Linear {
    fn at(&self, point: &[i128]) -> Option<i128> {
        dot(&self.coefficients, point)?.checked_add(self.constant)
    }
}

/// A point, and the directions in which it can move with the equations so far still holding.
struct Lattice {
    point: Vec<i128>,
    directions: Vec<Vec<i128>>,
}

impl Lattice {
    /// An equation that contradicts the earlier ones is left broken.
    fn impose(&mut self, zero: &Linear) -> Option<()> {
        // Euclid's algorithm leaves one direction along which the equation's value changes.
        let (mut pivot, mut free) = (None::<Vec<i128>>, Vec::new());
        for mut direction in std::mem::take(&mut self.directions) {
            while let slope @ (..=-1 | 1..) = dot(&zero.coefficients, &direction)? {
                let Some(mut other) = pivot.replace(direction.clone()) else {
                    direction.clear();
                    break;
                };
                let times = dot(&zero.coefficients, &other)?.checked_div(slope)?;
                add(&mut other, times.checked_neg()?, &direction)?;
                direction = other;
            }
            free.extend(Some(direction).filter(|it| !it.is_empty()));
        }
        if let Some(pivot) = pivot {
            let (value, slope) = (zero.at(&self.point)?, dot(&zero.coefficients, &pivot)?);
            if value.checked_rem(slope)? == 0 {
                add(&mut self.point, (value / slope).checked_neg()?, &pivot)?;
            } else {
                free.push(pivot);
            }
        }
        self.directions = free;
        Some(())
    }
}

/// A point near the origin at which every one of `zeros` is zero and none of `at_most_zero` is
/// positive, or as near to that as it came. Earlier equations win. `None` on overflow.
pub(super) fn solve(
    unknowns: usize,
    zeros: &[Linear],
    at_most_zero: &[Linear],
    rng: &mut Rng,
) -> Option<Vec<i128>> {
    let axis = |axis| (0..unknowns).map(|at| i128::from(at == axis)).collect();
    let mut lattice =
        Lattice { point: vec![0; unknowns], directions: (0..unknowns).map(axis).collect() };
    zeros.iter().try_for_each(|zero| lattice.impose(zero))?;
    let Lattice { mut point, directions } = lattice;
    for direction in directions.iter().cycle().take(3 * directions.len()) {
        shorten(&mut point, direction)?;
    }
    for _ in 0..ROUNDS {
        let excess = |it: &Linear| it.at(&point).filter(|&value| value > 0);
        let broken: Vec<_> = at_most_zero.iter().filter_map(|it| Some((it, excess(it)?))).collect();
        let Some(&(bound, excess)) = rng.pick(&broken) else { break };
        let slope = |it: &[i128]| dot(&bound.coefficients, it).filter(|&slope| slope != 0);
        let useful: Vec<_> = directions.iter().filter_map(|it| Some((it, slope(it)?))).collect();
        let Some(&(direction, slope)) = rng.pick(&useful) else { continue };
        let times = (excess - 1) / slope.checked_abs()? + 1;
        add(&mut point, -times * slope.signum(), direction)?;
    }
    Some(point)
}
