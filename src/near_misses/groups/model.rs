//! Random recursive groups, as PIR and as the UPLC that the Plutus compiler makes of them.
//!
//! The lowering is written on text, in the compiler's own stages and with its combinators. It
//! shares only the search for components with the kernel, the evaluator and the reference passes.

use crate::ast::groups::{Lowering, components};
use crate::near_misses::Dice;

const FUNCTION: &str = "(fun (con integer) (con integer))";
const UNIT: &str = "(con unit ())";

#[derive(Clone, Copy, PartialEq)]
enum Declared {
    Function,
    /// The same type, written so that only normalising shows it.
    Hidden,
    Polymorphic,
    /// The function's result at 0.
    Integer,
}

/// A function of integers, built around a lambda that counts down through a member.
#[derive(Clone, Copy, PartialEq)]
enum Code {
    Lambda,
    Traced,
    /// Traced, after evaluating a mention of the member.
    Mentioning,
    /// Traced in a place that the compiler's test of purity does not read.
    Overlooked,
    /// The member itself.
    Alias,
    /// A builtin that wants one more argument.
    Partial,
    Failing,
}

#[derive(Clone, Copy)]
struct Member {
    is_strict: bool,
    declared: Declared,
    code: Code,
    uses: usize,
}

#[derive(Clone)]
pub(super) struct Group {
    members: Vec<Member>,
    /// The member that the body calls, and its argument.
    call: Option<(usize, usize)>,
}

/// Writes either language.
struct Printer<'g> {
    group: &'g Group,
    typed: bool,
    /// The members that are behind a function of unit here.
    thunks: &'g [usize],
}

impl Member {
    fn random(dice: &mut Dice, size: usize, only_functions: bool) -> Self {
        use {Code::*, Declared::*};
        let codes =
            [Lambda, Lambda, Lambda, Traced, Traced, Mentioning, Overlooked, Alias, Partial];
        let code = if dice.below(30) == 0 { Failing } else { codes[dice.below(codes.len())] };
        let types = [Function, Function, Function, Hidden, Polymorphic, Integer];
        let declared = types[dice.below(if only_functions { 1 } else { types.len() })];
        let is_strict = only_functions || dice.below(4) > 0;
        Member { is_strict, declared, code, uses: dice.below(size) }
    }

    fn is_plain_function(&self) -> bool {
        self.is_strict && self.declared == Declared::Function
    }
}

impl Group {
    pub fn random(dice: &mut Dice) -> Self {
        let (size, only_functions) = (1 + dice.below(3), dice.below(2) == 0);
        let members = (0..size).map(|_| Member::random(dice, size, only_functions)).collect();
        let call = (dice.below(5) > 0).then(|| (dice.below(size), dice.below(4)));
        Group { members, call }
    }

    /// The same with one thing changed in one member.
    pub fn mutant(&self, dice: &mut Dice) -> Self {
        let (mut mutant, size) = (self.clone(), self.members.len());
        let (member, other) =
            (&mut mutant.members[dice.below(size)], Member::random(dice, size, false));
        match dice.below(4) {
            0 => member.is_strict ^= true,
            1 => member.declared = other.declared,
            2 => member.code = other.code,
            _ => member.uses = other.uses,
        }
        mutant
    }

    pub fn pir(&self) -> String {
        let printer = Printer { group: self, typed: true, thunks: &[] };
        let bindings = self.members.iter().enumerate().map(|(at, member)| {
            let ty = match member.declared {
                Declared::Function => FUNCTION.into(),
                Declared::Hidden => format!("[(lam a (type) a) {FUNCTION}]"),
                Declared::Polymorphic => format!("(all a (type) {FUNCTION})"),
                Declared::Integer => "(con integer)".into(),
            };
            let strictness = if member.is_strict { "strict" } else { "nonstrict" };
            format!("(termbind ({strictness}) (vardecl m{at} {ty}) {})\n", printer.right_side(at))
        });
        format!("(let (rec) {} {})", bindings.collect::<String>(), printer.body())
    }

    pub fn uplc(&self, lowering: Lowering) -> String {
        let mentions = self.members.iter().map(|member| match member.code {
            Code::Partial | Code::Failing => vec![],
            _ => vec![member.uses],
        });
        let mentions: Vec<_> = mentions.collect();
        let mut parts: Vec<_> = components(&mentions).into_iter().map(|it| it.members).collect();
        if lowering == Lowering::Whole {
            parts = vec![(0..self.members.len()).collect()];
        } else if lowering == Lowering::Split {
            // The compiler's topological sort takes the greatest part that is left, after what it needs.
            parts.sort_by_key(|part| (part.len(), part[0]));
            let mut sorted = Vec::new();
            while let Some(part) = parts.pop() {
                let position = sorted.len();
                let mut next = Some(part);
                while let Some(part) = next {
                    let is_needed =
                        |other: &Vec<_>| mentions[part[0]].iter().any(|it| other.contains(it));
                    next = parts.iter().position(is_needed).map(|at| parts.remove(at));
                    sorted.insert(position, part);
                }
            }
            parts = sorted;
        }
        let body = Printer { group: self, typed: false, thunks: &[] }.body();
        parts.iter().rfold(body, |body, part| self.lower(part, body))
    }

    fn looks_pure(&self, member: &Member) -> bool {
        let used = &self.members[member.uses];
        match member.code {
            Code::Lambda | Code::Partial | Code::Overlooked => true,
            Code::Alias => {
                used.declared == Declared::Integer
                    || used.is_strict && used.declared != Declared::Polymorphic
            }
            Code::Traced | Code::Mentioning | Code::Failing => false,
        }
    }

    fn lower(&self, part: &[usize], body: String) -> String {
        let takes_all = part.iter().all(|&at| self.members[at].is_plain_function());
        let (kept, thunks): (Vec<_>, Vec<_>) = part.iter().partition(|&&at| {
            let member = &self.members[at];
            takes_all || member.is_plain_function() && self.looks_pure(member)
        });
        let body =
            thunks.iter().rfold(body, |body, at| format!("[(lam m{at} {body}) [m{at} {UNIT}]]"));
        let printer = Printer { group: self, typed: false, thunks: &thunks };
        let order = [&thunks[..], &kept].concat();
        let codes = order.iter().map(|&at| {
            let code = printer.right_side(at);
            let code = if self.members[at].is_strict { code } else { format!("(delay {code})") };
            if thunks.contains(&at) { format!("(lam u {code})") } else { code }
        });
        let codes = codes.collect::<Vec<_>>().join(" ");
        let over =
            |body: String| order.iter().rfold(body, |body, at| format!("(lam m{at} {body})"));
        let fix = "(lam f [(lam s [s s]) (lam s [f (lam x [s s x])])])";
        if let [_] = order[..] {
            return format!("[{} [{fix} {}]]", over(body), over(codes));
        }
        let by = "(lam rec (lam h (delay (lam r [(force [by (delay (lam q [(force [rec h]) [(force h) q]]))]) r]))))";
        let calls =
            order.iter().map(|at| format!("(lam x [(force k) {}])", over(format!("[m{at} x]"))));
        let spread = format!("(lam k (delay (lam h [h {}])))", calls.collect::<String>());
        let step = format!("(delay (lam choose {}))", over(format!("[choose {codes}]")));
        let body = order.iter().rfold(body, |body, at| {
            format!("[(lam m{at} {body}) [(force tuple) {}]]", over(format!("m{at}")))
        });
        format!("[(lam tuple {body}) [(lam by [{fix} {by}]) {spread} {step}]]")
    }
}

impl Printer<'_> {
    fn either(&self, typed: String, untyped: String) -> String {
        if self.typed { typed } else { untyped }
    }

    fn lambda(&self, name: &str, ty: &str, body: &str) -> String {
        format!("(lam {name} {} {body})", if self.typed { ty } else { "" })
    }

    fn traced(&self, message: &str, ty: &str, term: &str) -> String {
        let trace =
            self.either(format!("{{(builtin trace) {ty}}}"), "(force (builtin trace))".into());
        format!("[{trace} (con string \"{message}\") {term}]")
    }

    /// A member as a function of integers.
    fn mention(&self, at: usize) -> String {
        let member = &self.group.members[at];
        let name =
            if self.thunks.contains(&at) { format!("[m{at} {UNIT}]") } else { format!("m{at}") };
        let value = if self.typed || member.is_strict { name } else { format!("(force {name})") };
        match member.declared {
            Declared::Function | Declared::Hidden => value,
            Declared::Polymorphic => {
                self.either(format!("{{{value} (con unit)}}"), format!("(force {value})"))
            }
            Declared::Integer => self.lambda("i", "(con integer)", &value),
        }
    }

    fn right_side(&self, at: usize) -> String {
        let Member { declared, code, uses, .. } = self.group.members[at];
        let (used, own) = (self.mention(uses), format!("(con integer {at})"));
        let again = format!("[{used} [(builtin subtractInteger) n (con integer 1)]]");
        let again = self.traced(&format!("call{at}"), "(con integer)", &again);
        let ty = if self.typed { "(con integer)" } else { "" };
        let is_done = "[(builtin lessThanEqualsInteger) n (con integer 0)]";
        let lambda = self.lambda("n", ty, &format!("(case {ty} {is_done} {again} {own})"));
        let traced = |ty, term: &str| self.traced(&format!("made{at}"), ty, term);
        let function = match code {
            Code::Lambda => lambda,
            Code::Traced => traced(FUNCTION, &lambda),
            Code::Mentioning => {
                format!("[{} {used}]", self.lambda("g", FUNCTION, &traced(FUNCTION, &lambda)))
            }
            Code::Overlooked => {
                let effect = traced("(con unit)", UNIT);
                let bind =
                    |name, term| format!("(termbind (strict) (vardecl {name} (con unit)) {term})");
                self.either(
                    format!("(let (nonrec) {} {} {lambda})", bind("a", UNIT), bind("b", &effect)),
                    format!("[(lam b {lambda}) {effect}]"),
                )
            }
            Code::Alias => used,
            Code::Partial => format!("[(builtin addInteger) {own}]"),
            Code::Failing => self.either(format!("(error {FUNCTION})"), "(error)".into()),
        };
        match declared {
            Declared::Function | Declared::Hidden => function,
            Declared::Polymorphic => {
                self.either(format!("(abs a (type) {function})"), format!("(delay {function})"))
            }
            Declared::Integer => format!("[{function} (con integer 0)]"),
        }
    }

    fn body(&self) -> String {
        let call = |(at, count)| format!("[{} (con integer {count})]", self.mention(at));
        self.group.call.map_or("(con integer 9)".into(), call)
    }
}
