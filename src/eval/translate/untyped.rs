//! Untyped Plutus Core to code, in one pass over its nodes, parents first.
//!
//! Applications and forces wait on a stack until their head is known. A lambda that meets a waiting
//! application becomes a `let`, a delay cancels a force, and a builtin that meets all that it
//! needs becomes one call. None of this changes the order of evaluation or the count of steps.

use super::Place;
use super::emitter::Emitter;
use super::nodes::Nodes;
use super::spine::Spine;
use super::token::Token;
use crate::ast::{Builtin, descend};
use crate::eval::Value;
use crate::eval::code::{Action, Instruction, Op};
use crate::eval::cost::StepKind;
use crate::eval::signature::signature;
use crate::eval::value::Tag;

/// An application or a force whose head is being translated.
#[derive(Clone, Copy)]
struct Waiting {
    role: Role,
    /// What the role says it is.
    detail: u32,
    scope: u32,
    /// The next one outwards that nothing has met.
    outer: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
enum Role {
    Apply = 1,
    Force = 2,
    /// A force that a delay or a builtin has met.
    Cancelled = 4,
    /// A right side. The detail is its position in `lets`.
    Let = 8,
    /// An argument of a builtin, but not the last.
    Argument = 16,
    /// The detail is the builtin's tag.
    LastArgument = 32,
}

impl Role {
    /// Equality, as a test of one bit: see [`Token::is_either`].
    #[inline(always)]
    fn is(self, other: Role) -> bool {
        self as u32 & other as u32 != 0
    }
}

/// The position in `waiting` of a first entry that nothing can meet.
const NOTHING: u32 = 0;

/// A right side is read after the body, but runs before it.
#[derive(Clone, Copy)]
struct Let {
    slot: u32,
    /// Steps taken before the right side starts.
    steps: u32,
    branch: u32,
    first: u32,
    last: u32,
}

struct Translator<N> {
    nodes: N,
    out: Emitter,
    waiting: Vec<Waiting>,
    lets: Vec<Let>,
    branches: Vec<u32>,
    nesting: u32,
}

pub(super) fn translate<'a, N: Nodes<'a>>(nodes: N, out: Emitter) -> (Vec<Instruction>, N) {
    let (waiting, lets) = (Vec::with_capacity(256), Vec::with_capacity(128));
    let mut this = Translator { nodes, out, waiting, lets, branches: Vec::new(), nesting: 0 };
    this.waiting.push(Waiting { role: Role::Cancelled, detail: 0, scope: 0, outer: NOTHING });
    let token = this.nodes.next();
    descend(|| this.term(token));
    (this.out.finish(), this.nodes)
}

impl<'a, N: Nodes<'a>> Translator<N> {
    #[inline(always)]
    fn is_itemised(&self) -> bool {
        !N::IS_PLAIN && self.out.mode.itemised
    }

    #[inline(always)]
    fn is_observed(&self) -> bool {
        !N::IS_PLAIN && self.out.mode.observed
    }

    /// Counts a step. Whatever can count many in a row also calls [`Emitter::spill_steps`].
    #[inline(always)]
    fn step(&mut self, kind: StepKind) {
        if self.is_itemised() { self.out.step(kind) } else { self.out.steps += 1 }
    }

    /// Writes code that leaves the value of the term that starts with `token` in the accumulator.
    #[inline(always)]
    fn term(&mut self, token: Token) {
        if token == Token::Var {
            let place = self.nodes.variable();
            self.variable(place);
        } else if token.is_either(Token::Lam, Token::Delay) {
            self.closure(token);
        } else if token == Token::Constant {
            self.out.spill_steps();
            self.constant();
        } else {
            self.compound(token);
        }
    }

    /// Every recursion passes here. A level takes little stack, so few of them check for more.
    #[inline(always)]
    fn compound(&mut self, token: Token) {
        self.nesting += 1;
        if self.nesting.is_multiple_of(32) {
            self.spine_with_room(token)
        } else {
            self.spine(token)
        }
        self.nesting -= 1;
    }

    #[inline(never)]
    fn spine_with_room(&mut self, token: Token) {
        descend(|| self.spine(token));
    }

    #[inline(always)]
    fn variable(&mut self, place: Option<Place>) {
        self.step(StepKind::Var);
        match place {
            Some(place) => self.out.variable(place),
            None => self.fail(Op::FREE_VARIABLE),
        }
    }

    #[cold]
    fn fail(&mut self, op: Op) {
        if op == Op::FREE_VARIABLE {
            self.nodes.unbound();
        }
        let at = self.out.emit(op, 0, 0);
        self.nodes.mark(at, self.out.depth);
    }

    #[inline(never)]
    fn constant(&mut self) {
        self.step(StepKind::Const);
        self.out.constant(self.nodes.constant());
    }

    #[inline(never)]
    fn constr(&mut self) {
        self.step(StepKind::Constr);
        let (tag, mut fields) = (self.nodes.constr_tag(), 0);
        while self.nodes.more() {
            let token = self.nodes.next();
            self.term(token);
            self.out.act(Action::Push, 0);
            fields += 1;
        }
        self.nodes.fields(fields as usize);
        self.out.constr(tag, fields, false);
    }

    #[inline(never)]
    fn case(&mut self) {
        self.step(StepKind::Case);
        let token = self.nodes.next();
        self.term(token);
        self.out.emit(Op::CASE, 0, 0);
        let older = self.branches.len();
        while self.nodes.more() {
            let (outer, header) = self.out.begin_branch();
            self.branches.push(header);
            let token = self.nodes.next();
            self.report_branch();
            self.term(token);
            self.out.end_closure(outer);
        }
        self.out.end_case(&self.branches[older..]);
        self.branches.truncate(older);
    }

    #[inline(always)]
    fn report_branch(&mut self) {
        if self.is_observed() {
            self.out.emit(Op::ENTER, self.nodes.branch(), 0);
        }
    }

    /// A run of lambdas and delays, and the body inside them.
    #[inline(never)]
    fn closure(&mut self, mut token: Token) {
        let tag = |token| if token == Token::Lam { Tag::Lambda } else { Tag::Delay };
        self.step(if token == Token::Lam { StepKind::Lam } else { StepKind::Delay });
        let scope = self.nodes.scope();
        let outer = self.out.begin_closure(tag(token), self.nodes.position());
        loop {
            self.nodes.mark(self.out.len(), self.out.depth);
            let is_lambda = token == Token::Lam;
            if is_lambda {
                self.nodes.bind(self.out.parameter());
            } else {
                self.out.delay();
            }
            token = self.nodes.next();
            let is_branch = self.is_observed() && !(is_lambda && token == Token::Lam);
            if !matches!(token, Token::Lam | Token::Delay) || is_branch || self.is_itemised() {
                break;
            }
            self.out.yields(tag(token));
        }
        self.report_branch();
        if token == Token::Var {
            self.term(Token::Var)
        } else {
            self.compound(token)
        }
        self.out.end_closure(outer);
        self.nodes.close_scope(scope);
    }

    /// Any number of applications and forces, their head, and their arguments.
    #[inline(never)]
    fn spine(&mut self, token: Token) {
        // With no `let` among them, none needs to wait on the stack.
        let Some((mut spine, head)) = self.nodes.short_spine() else {
            return self.any_spine(token);
        };
        self.out.steps += spine.len();
        self.out.spill_steps();
        if head == Token::Var {
            self.term(Token::Var);
        } else {
            spine = self.short_call(spine);
        }
        while let Some(is_force) = spine.pop() {
            if is_force { self.out.act(Action::Force, 0) } else { self.argument() }
        }
    }

    /// Calls or loads the builtin just read, and returns what is left of its spine.
    #[inline(never)]
    fn short_call(&mut self, mut spine: Spine) -> Spine {
        self.step(StepKind::Builtin);
        let builtin = self.nodes.builtin();
        let (forces, arity) = signature(builtin);
        if spine.take(forces, arity) {
            (1..arity).for_each(|_| self.builtin_argument(None));
            self.builtin_argument(Some(builtin));
        } else {
            self.out.constant(Value::builtin(builtin));
        }
        spine
    }

    #[inline(never)]
    fn any_spine(&mut self, mut token: Token) {
        let (older, older_lets) = (self.waiting.len(), self.lets.len());
        // The innermost that nothing has met.
        let mut unmet = NOTHING;
        loop {
            while token.is_either(Token::Apply, Token::Force) {
                let is_force = token == Token::Force;
                self.step(if is_force { StepKind::Force } else { StepKind::Apply });
                unmet = self.wait(if is_force { Role::Force } else { Role::Apply }, unmet);
                token = self.nodes.next();
            }
            if !token.is_either(Token::Lam, Token::Delay) {
                break;
            } else if token == Token::Lam && self.can_meet(unmet, Role::Apply) {
                unmet = self.meet(unmet, Role::Let, self.lets.len() as u32);
                token = self.begin_let();
            } else if token == Token::Delay && self.can_meet(unmet, Role::Force) {
                self.out.steps += 1;
                unmet = self.meet(unmet, Role::Cancelled, 0);
                token = self.nodes.next();
            } else {
                break;
            }
        }
        if self.lets.len() > older_lets {
            return self.spine_with_lets(token, unmet, older, older_lets);
        }
        self.head(token, unmet);
        while self.waiting.len() > older {
            let Some(waiting) = self.waiting.pop() else { break };
            self.eliminate(waiting);
        }
    }

    /// The rest of a spine in which some applications have become `let`s.
    #[inline(never)]
    fn spine_with_lets(&mut self, head: Token, unmet: u32, older: usize, older_lets: usize) {
        let mut before = self.out.last;
        self.head(head, unmet);
        if self.out.last == before {
            // A call has no code before its first argument, and the body needs a first word.
            self.out.emit(Op::PASS, 0, 0);
        }
        let body = self.out.successor(before);
        while self.waiting.len() > older {
            let Some(waiting) = self.waiting.pop() else { break };
            self.nodes.close_scope(waiting.scope);
            if waiting.role.is(Role::Let) {
                self.right_side(waiting.detail as usize, before);
            } else {
                self.eliminate(waiting);
            }
        }
        for Let { first, last, .. } in self.lets.drain(older_lets..) {
            self.out.link(before, first);
            before = last;
        }
        self.out.link(before, body);
    }

    #[inline(always)]
    fn wait(&mut self, role: Role, outer: u32) -> u32 {
        self.waiting.push(Waiting { role, detail: 0, scope: self.nodes.scope(), outer });
        self.waiting.len() as u32 - 1
    }

    #[inline(always)]
    fn can_meet(&self, position: u32, role: Role) -> bool {
        !self.is_itemised() && self.waiting[position as usize].role == role
    }

    /// Gives a waiting application or force its role, and returns the next one outwards.
    #[inline(always)]
    fn meet(&mut self, position: u32, role: Role, detail: u32) -> u32 {
        let waiting = &mut self.waiting[position as usize];
        (waiting.role, waiting.detail) = (role, detail);
        waiting.outer
    }

    /// Binds the variable of the lambda just read, and reads the start of its body.
    #[inline(always)]
    fn begin_let(&mut self) -> Token {
        let place = self.out.slot();
        self.nodes.bind(place);
        let steps = std::mem::take(&mut self.out.steps) + 1;
        let token = self.nodes.next();
        let branch = if self.is_observed() { self.nodes.branch() } else { 0 };
        self.lets.push(Let { slot: place.slot, steps, branch, first: 0, last: 0 });
        token
    }

    #[inline(always)]
    fn head(&mut self, token: Token, unmet: u32) {
        self.out.spill_steps();
        if token == Token::Var { self.term(Token::Var) } else { self.other_head(token, unmet) }
    }

    #[inline(never)]
    fn other_head(&mut self, token: Token, unmet: u32) {
        match token {
            Token::Lam | Token::Delay => self.closure(token),
            Token::Constant => self.constant(),
            Token::Builtin => self.builtin(unmet),
            Token::Constr => self.constr(),
            Token::Case => self.case(),
            _ => self.fail(Op::ERROR),
        }
    }

    /// Loads the builtin just read, unless it meets all of its forces and arguments.
    fn builtin(&mut self, unmet: u32) {
        self.step(StepKind::Builtin);
        let builtin = self.nodes.builtin();
        let (forces, arity) = signature(builtin);
        let mut position = unmet;
        for met in 0..forces + arity {
            if !self.can_meet(position, if met < forces { Role::Force } else { Role::Apply }) {
                return self.out.constant(Value::builtin(builtin));
            }
            position = self.waiting[position as usize].outer;
        }
        position = unmet;
        for met in 1..forces + arity {
            let role = if met <= forces { Role::Cancelled } else { Role::Argument };
            position = self.meet(position, role, 0);
        }
        self.meet(position, Role::LastArgument, builtin as u32);
    }

    #[inline(always)]
    fn eliminate(&mut self, Waiting { role, detail, .. }: Waiting) {
        if role.is(Role::Apply) {
            self.argument();
        } else if role.is(Role::Force) {
            self.out.act(Action::Force, 0);
        } else if role != Role::Cancelled {
            self.builtin_argument(
                (role == Role::LastArgument).then(|| Builtin::ALL[detail as usize]),
            );
        }
    }

    /// Pushes the next term, or makes the call that it is the last argument of.
    #[inline(never)]
    fn builtin_argument(&mut self, last_of: Option<Builtin>) {
        let token = self.nodes.next();
        self.term(token);
        match last_of {
            Some(builtin) => self.out.call(builtin),
            None => self.out.act(Action::Push, 0),
        }
    }

    /// Applies the accumulator to the next term.
    #[inline(always)]
    fn argument(&mut self) {
        let token = self.nodes.next();
        if token == Token::Var {
            let place = self.nodes.variable();
            if let Some(place) = place.filter(|&place| self.out.is_near(place)) {
                self.step(StepKind::Var);
                return self.out.near_variable(place, Action::Apply);
            }
            self.out.act(Action::Push, 0);
            self.variable(place);
            return self.out.apply_pushed();
        }
        if token.is_either(Token::Lam, Token::Delay) {
            self.closure(token);
            return self.out.act(Action::Apply, 0);
        }
        self.compound_argument(token);
    }

    #[inline(always)]
    fn compound_argument(&mut self, token: Token) {
        if token == Token::Constant {
            self.constant();
            return self.out.act(Action::Apply, 0);
        }
        self.out.act(Action::Push, 0);
        self.compound(token);
        self.out.apply_pushed();
    }

    /// Writes a right side out of line, borrowing the link of `before` to learn where it starts.
    #[inline(always)]
    fn right_side(&mut self, position: usize, before: u32) {
        let Let { slot, steps, branch, .. } = self.lets[position];
        let interrupted = self.out.last;
        self.out.resume(before);
        self.out.steps = steps;
        self.out.spill_steps();
        let token = self.nodes.next();
        self.term(token);
        self.out.act(Action::Bind, slot);
        if self.is_observed() {
            self.out.emit(Op::ENTER, branch, 0);
        }
        let right_side = &mut self.lets[position];
        (right_side.first, right_side.last) = (self.out.successor(before), self.out.last);
        self.out.resume(interrupted);
    }
}
