//! The machine against the specification's rules, written plainly, on random terms.

use super::*;
use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Builtin, Constant, Integer, Name, Program};
use crate::eval::cost::StepKind;
use crate::format::Encoding;
use quickcheck::Gen;

const MOST_STEPS: u64 = 400;

type Environment<'a> = im::HashMap<Name<'a>, Plain<'a>>;

#[derive(Clone)]
enum Plain<'a> {
    Constant(&'a Constant<'a>),
    Closure(Term<'a>, Box<Environment<'a>>),
    Constr(u64, Vec<Plain<'a>>),
    Builtin(Builtin, usize, Vec<Plain<'a>>),
}

/// `None` is failure, or too many steps.
struct Reference<'a> {
    arena: &'a Arena,
    steps: [u64; 9],
    logs: Vec<&'a str>,
}

impl<'a> Reference<'a> {
    fn step(&mut self, kind: StepKind) -> Option<()> {
        self.steps[kind as usize] += 1;
        (self.steps.iter().sum::<u64>() <= MOST_STEPS).then_some(())
    }

    fn compute(&mut self, term: Term<'a>, env: &Environment<'a>) -> Option<Plain<'a>> {
        let closure = || Plain::Closure(term, Box::new(env.clone()));
        crate::ast::descend(|| match *term.node() {
            Node::Var(name) => self.step(StepKind::Var).map(|()| env[&name].clone()),
            Node::Lam(..) => self.step(StepKind::Lam).map(|()| closure()),
            Node::Delay(_) => self.step(StepKind::Delay).map(|()| closure()),
            Node::Constant(it) => self.step(StepKind::Const).map(|()| Plain::Constant(it)),
            Node::Builtin(it) => {
                self.step(StepKind::Builtin).map(|()| Plain::Builtin(it, 0, vec![]))
            }
            Node::Error => None,
            Node::Apply(function, argument) => {
                self.step(StepKind::Apply)?;
                let (function, argument) =
                    (self.compute(function, env)?, self.compute(argument, env)?);
                self.apply(function, argument)
            }
            Node::Force(inner) => {
                match self.step(StepKind::Force).and_then(|()| self.compute(inner, env))? {
                    Plain::Closure(delay, env) => match *delay.node() {
                        Node::Delay(body) => self.compute(body, &env),
                        _ => None,
                    },
                    Plain::Builtin(it, forces, given) if forces < it.forces() => {
                        Some(Plain::Builtin(it, forces + 1, given))
                    }
                    _ => None,
                }
            }
            Node::Constr(tag, fields) => {
                self.step(StepKind::Constr)?;
                let fields = fields.iter().map(|&field| self.compute(field, env));
                Some(Plain::Constr(tag, fields.collect::<Option<_>>()?))
            }
            Node::Case(scrutinee, branches) => {
                self.step(StepKind::Case)?;
                let (tag, fields) = match self.compute(scrutinee, env)? {
                    Plain::Constr(tag, fields) => (tag, fields),
                    Plain::Constant(&Constant::Bool(it)) if branches.len() <= 2 => {
                        (it.into(), vec![])
                    }
                    Plain::Constant(&Constant::Integer(Integer::Small(it))) => (it as u64, vec![]),
                    _ => return None,
                };
                let branch = self.compute(*branches.get(tag as usize)?, env)?;
                fields.into_iter().try_fold(branch, |head, field| self.apply(head, field))
            }
        })
    }

    fn apply(&mut self, function: Plain<'a>, argument: Plain<'a>) -> Option<Plain<'a>> {
        let (builtin, mut given) = match function {
            Plain::Closure(lambda, env) => {
                let Node::Lam(name, body) = *lambda.node() else { return None };
                return self.compute(body, &env.update(name, argument));
            }
            Plain::Builtin(it, forces, given) if forces == it.forces() => (it, given),
            _ => return None,
        };
        given.push(argument);
        match (builtin, &given[..]) {
            _ if given.len() < builtin.arity() => {
                Some(Plain::Builtin(builtin, builtin.forces(), given))
            }
            (Builtin::IfThenElse, [Plain::Constant(Constant::Bool(condition)), yes, no]) => {
                Some(if *condition { yes } else { no }.clone())
            }
            (Builtin::Trace, [Plain::Constant(Constant::String(message)), result]) => {
                self.logs.push(message);
                Some(result.clone())
            }
            (Builtin::SubtractInteger, [Plain::Constant(x), Plain::Constant(y)]) => {
                let Folded::Value(result) = fold(self.arena, builtin, &[x, y], &mut 0) else {
                    return None;
                };
                Some(Plain::Constant(self.arena.alloc(result)))
            }
            _ => None,
        }
    }

    fn discharge(&self, value: &Plain<'a>) -> Term<'a> {
        let make = |node| self.arena.uplc(node);
        match value {
            Plain::Constant(constant) => make(Node::Constant(constant)),
            Plain::Closure(term, env) => self.substitute(*term, env),
            Plain::Constr(tag, fields) => make(Node::Constr(
                *tag,
                self.arena.collect(fields.iter().map(|it| self.discharge(it))),
            )),
            Plain::Builtin(builtin, forces, given) => {
                let head =
                    (0..*forces).fold(make(Node::Builtin(*builtin)), |it, _| make(Node::Force(it)));
                given.iter().fold(head, |head, it| make(Node::Apply(head, self.discharge(it))))
            }
        }
    }

    fn substitute(&self, term: Term<'a>, env: &Environment<'a>) -> Term<'a> {
        match *term.node() {
            Node::Var(name) => env.get(&name).map_or(term, |value| self.discharge(value)),
            Node::Lam(name, _) => {
                term.map_children(self.arena, |it| self.substitute(it, &env.without(&name)))
            }
            _ => term.map_children(self.arena, |child| self.substitute(child, env)),
        }
    }
}

/// Closed terms, rich in the shapes that translation treats specially.
struct Terms<'a> {
    arena: &'a Arena,
    random: Gen,
    /// Few names, so that binders hide one another.
    names: Vec<Name<'a>>,
    scope: Vec<Name<'a>>,
}

impl<'a> Terms<'a> {
    fn below(&mut self, bound: usize) -> usize {
        <usize as quickcheck::Arbitrary>::arbitrary(&mut self.random) % bound
    }

    fn lambda(&mut self, body: impl FnOnce(&mut Self) -> Term<'a>) -> Term<'a> {
        let at = self.below(self.names.len());
        self.scope.push(self.names[at]);
        let body = body(self);
        self.arena.uplc(Node::Lam(self.scope.pop().unwrap(), body))
    }

    fn terms(&mut self, count: usize, size: usize) -> &'a [Term<'a>] {
        let terms: Vec<_> = (0..count).map(|_| self.term(size / count)).collect();
        self.arena.slice(&terms)
    }

    fn term(&mut self, size: usize) -> Term<'a> {
        let arena = self.arena;
        let apply = |function, argument| arena.uplc(Node::Apply(function, argument));
        let constant = |constant| arena.uplc(Node::Constant(arena.alloc(constant)));
        let forced = |builtin| arena.uplc(Node::Force(arena.uplc(Node::Builtin(builtin))));
        let (half, count) = (size / 2, self.below(3));
        arena.uplc(match if size <= 1 { self.below(8) } else { 8 + self.below(22) } {
            0..5 if !self.scope.is_empty() => {
                let at = self.below(self.scope.len());
                Node::Var(self.scope[at])
            }
            0..6 => return constant(Constant::Integer(Integer::Small(count as i64))),
            6 => return constant(Constant::Bool(count == 0)),
            7 => Node::Builtin(
                [Builtin::SubtractInteger, Builtin::IfThenElse, Builtin::Trace][count],
            ),
            8..14 => return self.lambda(|this| this.term(size - 1)),
            14..19 => Node::Apply(self.lambda(|this| this.term(half)), self.term(half)),
            19..22 => Node::Apply(self.term(half), self.term(half)),
            22 => Node::Delay(self.term(size - 1)),
            23 => Node::Force(arena.uplc(Node::Delay(self.term(size - 1)))),
            24 if count == 0 => Node::Force(self.term(size - 1)),
            24 if size == 2 => Node::Error,
            24 | 25 => Node::Constr(self.below(2) as u64, self.terms(count, size)),
            26 => {
                let constr = Node::Constr(self.below(2) as u64, self.terms(count, half));
                Node::Case(arena.uplc(constr), self.terms(2, size))
            }
            27 => Node::Case(self.term(half / 4), self.terms(count + 1, size - 1)),
            28 => {
                let message = constant(Constant::String(["a", "b", "c"][count]));
                Node::Apply(apply(forced(Builtin::Trace), message), self.term(size - 1))
            }
            _ => {
                let head = apply(forced(Builtin::IfThenElse), constant(Constant::Bool(count == 0)));
                Node::Apply(apply(head, self.term(half)), self.term(half))
            }
        })
    }
}

/// Each kind of step has a memory cost of its own order of magnitude.
fn model_that_tells_steps_apart() -> CostModel {
    let mut model = CostModel::standard(Variant::E).clone();
    for (step, kind) in model.steps.iter_mut().zip(0..) {
        step.mem = 1000 << (5 * kind);
    }
    model
}

#[test]
fn every_way_to_prepare_agrees_with_the_plain_rules() {
    let (standard, itemised) = (CostModel::standard(Variant::E), model_that_tells_steps_apart());
    let (mut machine, mut values, mut failures) = (Machine::new(), 0, 0);
    for seed in 0..20_000 {
        let arena = Arena::new();
        let names = ["a", "b", "c", "d", "e"].map(|text| arena.name(text)).to_vec();
        let random = Gen::from_size_and_seed(100, seed);
        let term =
            Terms { arena: &arena, random, names, scope: vec![] }.term(2 + seed as usize % 90);
        let mut reference = Reference { arena: &arena, steps: [0; 9], logs: Vec::new() };
        let expected = reference.compute(term, &Environment::new());
        let expected = expected.map(|value| AnyTerm::from(reference.discharge(&value)));
        let steps = reference.steps.iter().sum::<u64>();
        *(if expected.is_some() { &mut values } else { &mut failures }) += 1;
        let flat = format::write(&Program::new(term), Encoding::Flat).unwrap();
        let mut other_costs = Vec::new();
        for program in [
            Prepared::new(term, standard),
            Prepared::observed(term, standard),
            Prepared::from_flat(&flat, standard).unwrap(),
            Prepared::from_flat(&flat, &itemised).unwrap(),
        ] {
            let found = machine.evaluate(&arena, &program, &[], Limits::steps(MOST_STEPS));
            let agrees = match (&found.outcome, expected) {
                (Outcome::Exhausted(Resource::Steps), _) if steps > MOST_STEPS => continue,
                (Outcome::Value(found), Some(expected)) => found.alpha_eq(expected),
                (Outcome::Failed(_), None) => true,
                _ => false,
            };
            let same = agrees && found.steps == steps && found.logs == reference.logs;
            assert!(same, "{steps} steps of {}\n{found:?}", format::classic(term));
            let prices = program.model().steps.iter().zip(reference.steps);
            other_costs.push(found.cost.mem - prices.map(|(it, n)| it.mem * n as i64).sum::<i64>());
        }
        assert!(other_costs.iter().all(|&cost| cost == other_costs[0]), "{other_costs:?}");
    }
    assert!(values > 5000 && failures > 2000, "{values} values and {failures} failures");
}

#[test]
fn damaged_flat_is_refused_as_the_reader_refuses_it() {
    let arena = Arena::new();
    let text = "[(lam f (case (constr 1 f) (error) (lam x [x (con data (List [I 1, B #ff]))]))) (builtin iData)]";
    let flat = format::write(&format::parse(&arena, text).unwrap(), Encoding::Flat).unwrap();
    let flipped = (0..flat.len() * 8).map(|bit| {
        let mut bytes = flat.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    for bytes in flipped.chain((0..flat.len()).map(|len| flat[..len].to_vec())) {
        let direct = Prepared::from_flat(&bytes, CostModel::standard(Variant::E));
        let message = |error: format::Error| error.to_string();
        assert_eq!(direct.err().map(message), format::from_flat(&arena, &bytes).err().map(message));
    }
}
