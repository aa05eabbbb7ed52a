//! Untyped Plutus Core to code, in one pass over its nodes, parents first.
//!
//! Applications and forces wait on a stack until their head is known. A lambda that meets a waiting
//! application becomes a `let`, a delay cancels a force, and a builtin that meets all that it
//! needs becomes one call. None of this changes the order of evaluation or the count of steps.

use super::Place;
use super::emitter::Emitter;
use crate::ast::{Builtin, descend};
use crate::eval::code::{Action, Instruction, Op};
use crate::eval::cost::StepKind;
use crate::eval::value::Tag;
use crate::eval::{Value, builtin};

/// A node, without its children.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Var,
    Delay,
    Lam,
    Apply,
    Constant,
    Force,
    Error,
    Builtin,
    Constr,
    Case,
}

/// The nodes of a term, parents first, and the variables in scope.
pub(super) trait Nodes<'a> {
    fn next(&mut self) -> Token;
    /// Whether another field or branch follows.
    fn more(&mut self) -> bool;

    // Each of these is asked once, of the node just read.
    fn variable(&mut self) -> Option<Place>;
    fn constant(&mut self) -> Value<'a>;
    fn builtin(&mut self) -> Builtin;
    fn constr_tag(&mut self) -> u64;
    /// Brings a lambda's variable into scope.
    fn bind(&mut self, place: Place);

    fn scope(&self) -> u32;
    fn close_scope(&mut self, scope: u32);

    /// A number that leads back to the node just read, kept in the code of a closure.
    fn position(&self) -> u32;
    /// Notes that the word `at` stands for the node just read, whose frame is at `depth`.
    fn mark(&mut self, at: u32, depth: u32);
    /// A new number for the branch that the node just read is.
    fn branch(&mut self) -> u32;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Apply,
    Force,
    /// A force that a delay or a builtin has met.
    Cancelled,
    /// The right side of the `let` with this position in `lets`.
    Let(u32),
    /// An argument of a builtin, but not the last.
    Argument,
    LastArgument(Builtin),
}

/// An application or a force whose head is being translated.
#[derive(Clone, Copy)]
struct Waiting {
    role: Role,
    scope: u32,
    /// The next one outwards that nothing has met.
    outer: u32,
}

const NONE: u32 = u32::MAX;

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

struct Translator<'n, N> {
    nodes: &'n mut N,
    out: Emitter,
    waiting: Vec<Waiting>,
    lets: Vec<Let>,
    branches: Vec<u32>,
    nesting: u32,
}

pub(super) fn translate<'a>(nodes: &mut impl Nodes<'a>, out: Emitter) -> Vec<Instruction> {
    let (waiting, lets) = (Vec::with_capacity(256), Vec::with_capacity(128));
    let mut this = Translator { nodes, out, waiting, lets, branches: Vec::new(), nesting: 0 };
    let token = this.nodes.next();
    descend(|| this.term(token));
    this.out.finish()
}

impl<'a, N: Nodes<'a>> Translator<'_, N> {
    /// Writes code that leaves the value of the term that starts with `token` in the accumulator.
    #[inline(always)]
    fn term(&mut self, token: Token) {
        match token {
            Token::Var => self.variable(),
            Token::Apply | Token::Force => self.deeper(|this| this.spine(token)),
            Token::Lam | Token::Delay => self.deeper(|this| this.closure(token)),
            _ => self.deeper(|this| this.other(token)),
        }
    }

    /// Checks for stack only now and then: a level takes little of it.
    #[inline(always)]
    fn deeper(&mut self, level: impl FnOnce(&mut Self)) {
        self.nesting += 1;
        if self.nesting.is_multiple_of(16) {
            descend(|| level(self))
        } else {
            level(self)
        }
        self.nesting -= 1;
    }

    #[inline(always)]
    fn variable(&mut self) {
        self.out.step(StepKind::Var);
        match self.nodes.variable() {
            Some(place) => self.out.variable(place),
            None => self.fail(Op::FREE_VARIABLE),
        }
    }

    #[cold]
    fn fail(&mut self, op: Op) {
        let at = self.out.emit(op, 0, 0);
        self.nodes.mark(at, self.out.depth);
    }

    #[inline(never)]
    fn other(&mut self, token: Token) {
        match token {
            Token::Constant => {
                self.out.step(StepKind::Const);
                self.out.constant(self.nodes.constant());
            }
            Token::Builtin => {
                self.out.step(StepKind::Builtin);
                self.out.constant(Value::builtin(self.nodes.builtin()));
            }
            Token::Constr => {
                self.out.step(StepKind::Constr);
                let (tag, mut fields) = (self.nodes.constr_tag(), 0);
                while self.nodes.more() {
                    let token = self.nodes.next();
                    self.term(token);
                    self.out.act(Action::Push, 0);
                    fields += 1;
                }
                self.out.constr(tag, fields, false);
            }
            Token::Case => self.case(),
            _ => self.fail(Op::ERROR),
        }
    }

    fn case(&mut self) {
        self.out.step(StepKind::Case);
        let token = self.nodes.next();
        self.term(token);
        self.out.emit(Op::CASE, 0, 0);
        let older = self.branches.len();
        while self.nodes.more() {
            let (outer, header) = self.out.begin_branch();
            self.branches.push(header);
            let token = self.nodes.next();
            self.body(token);
            self.out.end_closure(outer);
        }
        self.out.end_case(&self.branches[older..]);
        self.branches.truncate(older);
    }

    #[inline(always)]
    fn body(&mut self, token: Token) {
        if self.out.mode.observed {
            self.out.emit(Op::ENTER, self.nodes.branch(), 0);
        }
        self.term(token);
    }

    /// A run of lambdas and delays, and the body inside them.
    #[inline(never)]
    fn closure(&mut self, mut token: Token) {
        let tag = |token| if token == Token::Lam { Tag::Lambda } else { Tag::Delay };
        self.out.step(if token == Token::Lam { StepKind::Lam } else { StepKind::Delay });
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
            let joins = match self.out.mode {
                mode if mode.itemised => false,
                mode if mode.observed => is_lambda && token == Token::Lam,
                _ => matches!(token, Token::Lam | Token::Delay),
            };
            if !joins {
                break;
            }
            self.out.yields(tag(token));
        }
        self.body(token);
        self.out.end_closure(outer);
        self.nodes.close_scope(scope);
    }

    /// A run of applications and forces, their head, and their arguments.
    #[inline(never)]
    fn spine(&mut self, mut token: Token) {
        let (older, older_lets) = (self.waiting.len(), self.lets.len());
        let fuses = !self.out.mode.itemised;
        // The innermost that nothing has met, and the instruction before the first `let`.
        let (mut unmet, mut before) = (NONE, NONE);
        loop {
            let role = self.waiting.get(unmet as usize).map(|waiting| waiting.role);
            match token {
                Token::Apply | Token::Force => {
                    let (role, kind) = match token {
                        Token::Apply => (Role::Apply, StepKind::Apply),
                        _ => (Role::Force, StepKind::Force),
                    };
                    self.out.step(kind);
                    self.waiting.push(Waiting { role, scope: self.nodes.scope(), outer: unmet });
                    unmet = self.waiting.len() as u32 - 1;
                }
                Token::Lam if fuses && role == Some(Role::Apply) => {
                    unmet = self.meet(unmet, Role::Let(self.lets.len() as u32));
                    token = self.begin_let();
                    before = self.out.last;
                    continue;
                }
                Token::Delay if fuses && role == Some(Role::Force) => {
                    self.out.steps += 1;
                    unmet = self.meet(unmet, Role::Cancelled);
                }
                _ => break,
            }
            token = self.nodes.next();
        }
        let mut is_call = false;
        if token == Token::Builtin {
            is_call = self.builtin(if fuses { unmet } else { NONE });
        } else {
            self.term(token);
        }
        // A call has no code before its first argument, which may start with a `let` of its own.
        if is_call && before != NONE {
            self.out.emit(Op::PASS, 0, 0);
        }
        let body = if before == NONE { NONE } else { self.out.successor(before) };
        while self.waiting.len() > older {
            let Some(Waiting { role, scope, .. }) = self.waiting.pop() else { break };
            self.nodes.close_scope(scope);
            self.eliminate(role, before);
        }
        if before != NONE {
            for position in older_lets..self.lets.len() {
                let Let { first, last, .. } = self.lets[position];
                self.out.link(before, first);
                before = last;
            }
            self.out.link(before, body);
            self.lets.truncate(older_lets);
        }
    }

    /// Gives a waiting application or force its role, and returns the next one outwards.
    #[inline(always)]
    fn meet(&mut self, position: u32, role: Role) -> u32 {
        let waiting = &mut self.waiting[position as usize];
        waiting.role = role;
        waiting.outer
    }

    /// Binds the variable of the lambda just read, and reads the start of its body.
    #[inline(always)]
    fn begin_let(&mut self) -> Token {
        let place = self.out.slot();
        self.nodes.bind(place);
        let steps = std::mem::take(&mut self.out.steps) + 1;
        let token = self.nodes.next();
        let branch = if self.out.mode.observed { self.nodes.branch() } else { NONE };
        self.lets.push(Let { slot: place.slot, steps, branch, first: NONE, last: NONE });
        token
    }

    /// Returns whether the builtin just read meets all of its forces and arguments.
    fn builtin(&mut self, unmet: u32) -> bool {
        self.out.step(StepKind::Builtin);
        let builtin = self.nodes.builtin();
        let (forces, arity) = builtin::signature(builtin);
        let mut position = unmet;
        for met in 0..forces + arity {
            let needed = if met < forces { Role::Force } else { Role::Apply };
            match self.waiting.get(position as usize) {
                Some(waiting) if waiting.role == needed => position = waiting.outer,
                _ => {
                    self.out.constant(Value::builtin(builtin));
                    return false;
                }
            }
        }
        position = unmet;
        for met in 1..forces + arity {
            position =
                self.meet(position, if met <= forces { Role::Cancelled } else { Role::Argument });
        }
        self.meet(position, Role::LastArgument(builtin));
        true
    }

    #[inline(always)]
    fn eliminate(&mut self, role: Role, before: u32) {
        match role {
            Role::Cancelled => {}
            Role::Force => self.out.act(Action::Force, 0),
            Role::Apply => self.argument(),
            Role::Let(position) => self.right_side(position as usize, before),
            Role::Argument | Role::LastArgument(_) => {
                let token = self.nodes.next();
                self.term(token);
                if let Role::LastArgument(builtin) = role {
                    let call = Instruction::new(Op::CALL, 0, builtin::signature(builtin).1.into());
                    self.out.write(Instruction { hops: builtin as u8, ..call });
                } else {
                    self.out.act(Action::Push, 0);
                }
            }
        }
    }

    /// Applies the accumulator to the next term.
    #[inline(always)]
    fn argument(&mut self) {
        let token = self.nodes.next();
        if token == Token::Var {
            let place = self.nodes.variable();
            if let Some(place) = place.filter(|&place| self.out.is_near(place)) {
                self.out.step(StepKind::Var);
                self.out.variable(place);
                return self.out.act(Action::Apply, 0);
            }
            self.out.act(Action::Push, 0);
            self.out.step(StepKind::Var);
            match place {
                Some(place) => self.out.variable(place),
                None => self.fail(Op::FREE_VARIABLE),
            }
            return self.out.apply_pushed();
        }
        let only_loads =
            matches!(token, Token::Lam | Token::Delay | Token::Constant | Token::Builtin);
        if !only_loads {
            self.out.act(Action::Push, 0);
        }
        self.term(token);
        if only_loads { self.out.act(Action::Apply, 0) } else { self.out.apply_pushed() }
    }

    /// Writes a right side out of line, borrowing the link of `before` to learn where it starts.
    #[inline(always)]
    fn right_side(&mut self, position: usize, before: u32) {
        let Let { slot, steps, branch, .. } = self.lets[position];
        let interrupted = self.out.last;
        self.out.resume(before);
        self.out.steps = steps;
        let token = self.nodes.next();
        self.term(token);
        self.out.act(Action::Bind, slot);
        if branch != NONE {
            self.out.emit(Op::ENTER, branch, 0);
        }
        self.lets[position].first = self.out.successor(before);
        self.lets[position].last = self.out.last;
        self.out.resume(interrupted);
    }
}
