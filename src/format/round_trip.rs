//! Property tests: every printer's output reads back as the same term.
//!
//! The terms are arbitrary syntax, neither typed nor closed, over names chosen to confuse a reader.

use super::*;
use crate::ast::pir::{Binding, Datatype, Recursivity, Strictness, TyVarDecl, VarDecl};
use crate::ast::*;
use num_bigint::BigInt;
use quickcheck::{Arbitrary, Gen};

const CASES: u64 = 1500;
const TEXTS: &[&str] = &[
    "x",
    "x",
    "y'",
    "_",
    "$f<=",
    "x-1",
    "1",
    "lam",
    "con",
    "let",
    "in",
    "data",
    "error",
    "force",
    "constr",
    "case",
    "True",
    "I",
    "List",
    "all",
    "sop",
    "integer",
    "list",
    "addInteger",
    "where",
    "program",
    "iwrap",
    "unwrap",
    "termbind",
    "--",
    "{-",
];

struct Syntax<'a> {
    arena: &'a Arena,
    random: Gen,
    terms: Vec<Name<'a>>,
    types: Vec<Name<'a>>,
}

impl<'a> Syntax<'a> {
    fn new(arena: &'a Arena, seed: u64) -> Self {
        let mut random = Gen::from_size_and_seed(6, seed);
        let mut names = || (0..5).map(|_| arena.name(random.choose(TEXTS).unwrap())).collect();
        Syntax { arena, terms: names(), types: names(), random }
    }

    fn below(&mut self, bound: usize) -> usize {
        let choices: Vec<usize> = (0..bound).collect();
        *self.random.choose(&choices).unwrap()
    }

    fn some<T: Copy>(&mut self, least: usize, item: impl Fn(&mut Self) -> T) -> &'a [T] {
        self.arena.collect((0..least + self.below(3)).map(|_| item(self)))
    }

    fn name(&mut self) -> Name<'a> {
        *self.random.choose(&self.terms).unwrap()
    }

    fn type_name(&mut self) -> Name<'a> {
        *self.random.choose(&self.types).unwrap()
    }

    fn integer(&mut self) -> Integer<'a> {
        let shift = [0, 0, 1, 64, 600][self.below(5)];
        Integer::new(self.arena, BigInt::from(i64::arbitrary(&mut self.random)) << shift)
    }

    fn bytes(&mut self) -> &'a [u8] {
        let repeats = [1, 1, 100][self.below(3)];
        self.arena.slice(&Vec::<u8>::arbitrary(&mut self.random).repeat(repeats))
    }

    fn data(&mut self, depth: usize) -> Data<'a> {
        let part = |s: &mut Self| s.data(depth - 1);
        match self.below(if depth == 0 { 2 } else { 5 }) {
            0 => Data::Integer(self.integer()),
            1 => Data::Bytes(self.bytes()),
            2 => Data::List(self.some(0, part)),
            3 => Data::Map(self.some(0, |s| (part(s), part(s)))),
            _ => Data::Constr(Integer::Small(self.below(200) as i64), self.some(0, part)),
        }
    }

    fn constant_type(&mut self, depth: usize) -> &'a ConstantType<'a> {
        use TypeConstructor::*;
        self.arena.alloc(match self.below(if depth == 0 { 7 } else { 11 }) {
            7 | 8 => ConstantType::List(self.constant_type(depth - 1)),
            9 => ConstantType::Array(self.constant_type(depth - 1)),
            10 => ConstantType::Pair(self.constant_type(depth - 1), self.constant_type(depth - 1)),
            atom => {
                ConstantType::Atom([Integer, ByteString, String, Unit, Bool, Data, Value][atom])
            }
        })
    }

    fn value(&mut self, ty: &'a ConstantType<'a>) -> &'a Constant<'a> {
        let arena = self.arena;
        arena.alloc(match *ty {
            ConstantType::List(item) => Constant::List(item, self.some(0, |s| *s.value(item))),
            ConstantType::Array(item) => Constant::Array(item, self.some(0, |s| *s.value(item))),
            ConstantType::Pair(a, b) => Constant::Pair(self.value(a), self.value(b)),
            ConstantType::Atom(TypeConstructor::Integer) => Constant::Integer(self.integer()),
            ConstantType::Atom(TypeConstructor::ByteString) => Constant::ByteString(self.bytes()),
            ConstantType::Atom(TypeConstructor::String) => {
                Constant::String(arena.text(&String::arbitrary(&mut self.random)))
            }
            ConstantType::Atom(TypeConstructor::Bool) => Constant::Bool(self.below(2) == 0),
            ConstantType::Atom(TypeConstructor::Data) => Constant::Data(arena.alloc(self.data(2))),
            ConstantType::Atom(TypeConstructor::Value) => {
                let tokens =
                    &[Token { name: b"", quantity: i128::MIN }, Token { name: b"a", quantity: 1 }];
                let currencies =
                    arena.slice(&[Currency { id: b"", tokens }, Currency { id: b"c", tokens }]);
                Constant::Value(&currencies[self.below(3)..])
            }
            ConstantType::Atom(_) => Constant::Unit,
        })
    }

    fn constant(&mut self) -> &'a Constant<'a> {
        let ty = self.constant_type(2);
        self.value(ty)
    }

    fn untyped(&mut self, depth: usize) -> uplc::Term<'a> {
        use uplc::Node::*;
        let part = |s: &mut Self| s.untyped(depth - 1);
        self.arena.uplc(match self.below(if depth == 0 { 4 } else { 12 }) {
            0 => Var(self.name()),
            1 => Constant(self.constant()),
            2 => Builtin(*self.random.choose(crate::ast::Builtin::ALL).unwrap()),
            3 => Error,
            4 | 5 => Lam(self.name(), part(self)),
            6 | 7 => Apply(part(self), part(self)),
            8 => Delay(part(self)),
            9 => Force(part(self)),
            10 => Constr(u64::arbitrary(&mut self.random), self.some(0, part)),
            _ => Case(part(self), self.some(0, part)),
        })
    }

    fn kind(&mut self) -> Kind<'a> {
        if self.below(3) > 0 {
            Kind::Star
        } else {
            Kind::arrow(self.arena, self.kind(), self.kind())
        }
    }

    fn ty(&mut self, depth: usize) -> Type<'a> {
        use TypeNode::*;
        let part = |s: &mut Self| s.ty(depth - 1);
        self.arena.ty(match self.below(if depth == 0 { 2 } else { 8 }) {
            0 => Var(self.type_name()),
            1 => Builtin(*self.random.choose(TypeConstructor::ALL).unwrap()),
            2 => Fun(part(self), part(self)),
            3 => App(part(self), part(self)),
            4 => Fix(part(self), part(self)),
            5 => Forall(self.type_name(), self.kind(), part(self)),
            6 => Lam(self.type_name(), self.kind(), part(self)),
            _ => Sop(self.some(0, |s| s.some(0, part))),
        })
    }

    fn binding(&mut self, depth: usize) -> Binding<'a> {
        let var_decl = |s: &mut Self| VarDecl { name: s.name(), ty: s.ty(2) };
        let ty_var_decl = |s: &mut Self| TyVarDecl { name: s.type_name(), kind: s.kind() };
        match self.below(4) {
            0 => Binding::Term(Strictness::Strict, var_decl(self), self.typed(depth)),
            1 => Binding::Term(Strictness::NonStrict, var_decl(self), self.typed(depth)),
            2 => Binding::Type(ty_var_decl(self), self.ty(2)),
            _ => Binding::Datatype(self.arena.alloc(Datatype {
                decl: ty_var_decl(self),
                parameters: self.some(0, ty_var_decl),
                matcher: self.name(),
                constructors: self.some(0, var_decl),
            })),
        }
    }

    fn typed(&mut self, depth: usize) -> pir::Term<'a> {
        use pir::Node::*;
        let part = |s: &mut Self| s.typed(depth - 1);
        self.arena.pir(match self.below(if depth == 0 { 4 } else { 15 }) {
            0 => Var(self.name()),
            1 => Constant(self.constant()),
            2 => Builtin(*self.random.choose(crate::ast::Builtin::ALL).unwrap()),
            3 => Error(self.ty(2)),
            4 => Lam(self.name(), self.ty(2), part(self)),
            5 | 6 => Apply(part(self), part(self)),
            7 => TyAbs(self.type_name(), self.kind(), part(self)),
            8 => TyInst(part(self), self.ty(2)),
            9 => Wrap(self.ty(1), self.ty(1), part(self)),
            10 => Unwrap(part(self)),
            11 => Constr(self.ty(1), u64::arbitrary(&mut self.random), self.some(0, part)),
            12 => Case(self.ty(1), part(self), self.some(0, part)),
            13 => Let(Recursivity::NonRec, self.some(1, |s| s.binding(depth - 1)), part(self)),
            _ => Let(Recursivity::Rec, self.some(1, |s| s.binding(depth - 1)), part(self)),
        })
    }
}

fn assert_round_trip<'a>(arena: &'a Arena, term: AnyTerm<'a>, name: &str, encoding: Encoding) {
    let bytes = write(&Program::new(term), encoding).unwrap();
    let shown = String::from_utf8_lossy(&bytes);
    let again = decode(arena, name, &bytes, &LoadOptions::default());
    let again = again.unwrap_or_else(|error| panic!("{shown}\n{error}")).program.term;
    assert!(again.alpha_eq(term), "{shown}\nwas read as\n{}", classic(again));
}

#[test]
fn untyped_terms_round_trip() {
    for seed in 0..CASES {
        let arena = Arena::new();
        let mut syntax = Syntax::new(&arena, seed);
        let open = syntax.untyped(4);
        assert_round_trip(&arena, open.into(), "a.uplc", Encoding::Classic);
        assert_round_trip(&arena, open.into(), "a.uplc", Encoding::Readable);
        let closed =
            syntax.terms.iter().fold(open, |body, &x| arena.uplc(uplc::Node::Lam(x, body)));
        for name in ["a.flat", "a.cbor", "a.hex", "a.uplc-flat"] {
            assert_round_trip(&arena, closed.into(), name, Encoding::of(name));
        }
    }
}

#[test]
fn typed_terms_round_trip() {
    for seed in 0..CASES {
        let arena = Arena::new();
        let term = Syntax::new(&arena, seed).typed(3);
        for encoding in [Encoding::Classic, Encoding::Readable, Encoding::Flat] {
            assert_round_trip(&arena, term.into(), "a.pir", encoding);
        }
        if !term.subterms().any(|term| matches!(term.node(), pir::Node::Let(..))) {
            assert_round_trip(&arena, term.into(), "a.tplc-flat", Encoding::Dump(Language::Plc));
        }
    }
}

#[test]
fn data_round_trips() {
    for seed in 0..CASES {
        let arena = Arena::new();
        let value = Syntax::new(&arena, seed).data(3);
        assert_eq!(data::from_cbor(&arena, &data::to_cbor(&value)).unwrap(), value);
        assert_eq!(data::from_json(&arena, &data::to_json(&value)).unwrap(), value);
    }
}

/// A damaged file is refused, or is some other program that can be written again.
#[test]
fn damage_never_panics() {
    let mut refused = 0;
    for seed in 0..CASES {
        let arena = Arena::new();
        let mut syntax = Syntax::new(&arena, seed);
        let program = Program::new(syntax.typed(3));
        for encoding in [Encoding::Classic, Encoding::Readable, Encoding::Flat] {
            let mut bytes = write(&program, encoding).unwrap();
            let at = syntax.below(bytes.len());
            match syntax.below(3) {
                0 => bytes.truncate(at),
                1 => bytes[at] = u8::arbitrary(&mut syntax.random),
                _ => drop(bytes.splice(at..at, "é".bytes())),
            }
            match decode(&arena, "a", &bytes, &LoadOptions::default()) {
                Ok(other) => drop(write(&other.program, Encoding::Readable).unwrap()),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > CASES);
}
