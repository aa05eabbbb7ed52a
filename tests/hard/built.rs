//! Trees that no reader makes, but a library's user can.

use plutus_assay::ast::pir::{Binding, Node, Recursivity, Strictness, VarDecl};
use plutus_assay::ast::{Arena, Constant, Program, Type};
use plutus_assay::types;

#[test]
fn a_recursive_group_may_not_declare_one_name_twice() {
    let arena = Arena::new();
    let (name, ty) = (arena.name("x"), Type::constant(&arena, &Constant::Unit.ty(&arena)));
    let unit = arena.pir(Node::Constant(&Constant::Unit));
    let twice = [Binding::Term(Strictness::NonStrict, VarDecl { name, ty }, unit); 2];
    let typing = |recursivity| {
        let group = Node::Let(recursivity, arena.slice(&twice), arena.pir(Node::Var(name)));
        types::infer(&arena, &Program::new(arena.pir(group)))
    };
    assert!(typing(Recursivity::NonRec).is_ok());
    assert!(typing(Recursivity::Rec).unwrap_err().to_string().contains("`x` is declared twice"));
}
