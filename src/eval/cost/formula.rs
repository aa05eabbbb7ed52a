//! The functions that price a builtin call from the sizes of its arguments.

/// The sizes of the first four arguments: x, y, z and u.
pub(crate) type Sizes = [i64; 4];

/// A curve, its coefficients, and what happens off its part of the plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Formula {
    guard: Option<Guard>,
    curve: Curve,
    /// The guard's constant, then the curve's coefficients in the order of [`Curve::parameters`].
    numbers: [i64; 8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Guard {
    /// A constant when x < y.
    IfLess,
    /// A constant when x differs from y.
    IfUnequal,
    /// The curve sees the larger size as x. The constant is unused.
    Sorted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Curve {
    Constant,
    /// Linear in one size.
    Linear(usize),
    Sum,
    Product,
    Min,
    Max,
    MaxOfYZ,
    /// y itself, or linear in z when y is 0.
    YOrZ,
    /// Linear in x - y, which has a floor.
    Difference,
    /// Linear in y, with an unused parameter that keeps the ledger's list aligned.
    SpareY,
    /// Linear in one size and the next.
    Plane(usize),
    Square(usize),
    SquareOfXY,
    Bilinear,
    ExpMod,
}

impl Curve {
    fn from_word(word: &str) -> Option<Curve> {
        Some(match word {
            "x" => Curve::Linear(0),
            "y" => Curve::Linear(1),
            "z" => Curve::Linear(2),
            "u" => Curve::Linear(3),
            "x+y" => Curve::Sum,
            "x*y" => Curve::Product,
            "min" => Curve::Min,
            "max" => Curve::Max,
            "max-yz" => Curve::MaxOfYZ,
            "y-or-z" => Curve::YOrZ,
            "x-y" => Curve::Difference,
            "y-spare" => Curve::SpareY,
            "plane-xy" => Curve::Plane(0),
            "plane-yz" => Curve::Plane(1),
            "square-x" => Curve::Square(0),
            "square-y" => Curve::Square(1),
            "square-z" => Curve::Square(2),
            "square-xy" => Curve::SquareOfXY,
            "bilinear" => Curve::Bilinear,
            "exp-mod" => Curve::ExpMod,
            _ => return None,
        })
    }

    /// The ledger's names for the coefficients, in the ledger's order.
    fn parameters(self) -> &'static [&'static str] {
        match self {
            Curve::Constant => &[""],
            Curve::Difference | Curve::SpareY => &["-intercept", "-minimum", "-slope"],
            Curve::Plane(_) => &["-intercept", "-slope1", "-slope2"],
            Curve::Square(_) => &["-c0", "-c1", "-c2"],
            Curve::SquareOfXY => &["-c00", "-c01", "-c02", "-c10", "-c11", "-c20", "-minimum"],
            Curve::Bilinear => &["-c00", "-c10", "-c01", "-c11"],
            Curve::ExpMod => &["-coefficient00", "-coefficient11", "-coefficient12"],
            _ => &["-intercept", "-slope"],
        }
    }

    /// The `type` of such a curve in upstream's JSON files.
    fn upstream_name(self) -> &'static str {
        match self {
            Curve::Constant => "constant_cost",
            Curve::Linear(at) => ["linear_in_x", "linear_in_y", "linear_in_z", "linear_in_u"][at],
            Curve::Sum => "added_sizes",
            Curve::Product => "multiplied_sizes",
            Curve::Min => "min_size",
            Curve::Max => "max_size",
            Curve::MaxOfYZ => "linear_in_max_yz",
            Curve::YOrZ => "literal_in_y_or_linear_in_z",
            Curve::Difference => "subtracted_sizes",
            Curve::SpareY => "linear_in_y2",
            Curve::Plane(at) => ["linear_in_x_and_y", "linear_in_y_and_z"][at],
            Curve::Square(at) => ["quadratic_in_x", "quadratic_in_y", "quadratic_in_z"][at],
            Curve::SquareOfXY => "quadratic_in_x_and_y",
            Curve::Bilinear => "with_interaction_in_x_and_y",
            Curve::ExpMod => "exp_mod_cost",
        }
    }
}

impl Formula {
    pub const FREE: Formula = Formula { guard: None, curve: Curve::Constant, numbers: [0; 8] };

    /// Reads `[GUARD CONSTANT] [CURVE] NUMBER...`, as the standard table writes it.
    pub fn parse(text: &str) -> Option<Formula> {
        let mut words = text.split_whitespace().peekable();
        let mut formula = Formula::FREE;
        formula.guard = match *words.peek()? {
            "if-less" => Some(Guard::IfLess),
            "if-unequal" => Some(Guard::IfUnequal),
            "sorted" => Some(Guard::Sorted),
            _ => None,
        };
        if formula.guard.is_some() {
            formula.numbers[0] = words.nth(1)?.parse().ok()?;
        }
        if let Some(curve) = Curve::from_word(words.peek()?) {
            formula.curve = curve;
            words.next();
        }
        for number in &mut formula.numbers[1..=formula.curve.parameters().len()] {
            *number = words.next()?.parse().ok()?;
        }
        words.next().is_none().then_some(formula)
    }

    /// Each number with the ledger's name for it, which starts with `prefix`.
    pub fn parameters(&mut self, prefix: &str) -> Vec<(String, &mut i64)> {
        let nested = matches!(self.guard, Some(Guard::IfLess | Guard::Sorted));
        let inner = if nested { "-model-arguments" } else { "" };
        let names = self.curve.parameters().iter().map(|name| format!("{inner}{name}"));
        let names = std::iter::once("-constant".to_owned()).chain(names);
        let named = names.map(|name| format!("{prefix}-arguments{name}")).zip(&mut self.numbers);
        named.skip(usize::from(self.guard.is_none())).collect()
    }

    /// The `type` fields of this formula in upstream's JSON files, with their paths.
    pub fn upstream_types(&self, prefix: &str) -> Vec<(String, &'static str)> {
        let outer = format!("{prefix}-type");
        let inner = (format!("{prefix}-arguments-model-type"), self.curve.upstream_name());
        match self.guard {
            None => vec![(outer, inner.1)],
            Some(Guard::IfUnequal) => vec![(outer, "linear_on_diagonal")],
            Some(Guard::IfLess) => vec![(outer, "const_above_diagonal"), inner],
            Some(Guard::Sorted) => vec![(outer, "above_and_below_diagonal"), inner],
        }
    }

    /// The price. As on the ledger, arithmetic saturates.
    #[inline]
    pub fn at(&self, sizes: &Sizes) -> i64 {
        let [constant, a, b, c, ..] = self.numbers;
        let &[mut x, mut y, z, _] = sizes;
        match self.guard {
            Some(Guard::IfLess) if x < y => return constant,
            Some(Guard::IfUnequal) if x != y => return constant,
            Some(Guard::Sorted) => (x, y) = (x.max(y), x.min(y)),
            _ => {}
        }
        let size = match self.curve {
            Curve::Constant => return a,
            Curve::Linear(at) => sizes[at],
            Curve::Sum => x.saturating_add(y),
            Curve::Product => x.saturating_mul(y),
            Curve::Min => x.min(y),
            Curve::Max => x.max(y),
            Curve::MaxOfYZ => y.max(z),
            Curve::YOrZ if y != 0 => return y,
            Curve::YOrZ => z,
            Curve::Difference => return sum([&[a], &[c, b.max(x - y)]]),
            Curve::SpareY => return sum([&[a], &[c, y]]),
            Curve::Plane(at) => return sum([&[a], &[b, sizes[at]], &[c, sizes[at + 1]]]),
            Curve::Square(at) => return sum([&[a], &[b, sizes[at]], &[c, sizes[at], sizes[at]]]),
            Curve::SquareOfXY => {
                let [_, c00, c01, c02, c10, c11, c20, floor] = self.numbers;
                let plane = sum([&[c00], &[c10, x], &[c01, y]]);
                return floor.max(sum([&[plane], &[c20, x, x], &[c11, x, y], &[c02, y, y]]));
            }
            Curve::Bilinear => return sum([&[b, x], &[c, y], &[x, y, self.numbers[4]], &[a]]),
            Curve::ExpMod => {
                let price = sum([&[a], &[b, y, z], &[c, y, z, z]]);
                return if x <= z { price } else { price.saturating_add(price / 2) };
            }
        };
        a.saturating_add(b.saturating_mul(size))
    }
}

/// A saturating sum of products.
#[inline]
fn sum<const N: usize>(terms: [&[i64]; N]) -> i64 {
    let product = |factors: &[i64]| factors.iter().copied().fold(1, i64::saturating_mul);
    terms.into_iter().map(product).fold(0, i64::saturating_add)
}
