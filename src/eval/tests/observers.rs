//! Watching and probing a run.

use super::*;
use crate::ast::{Builtin, Constant, Integer};

#[derive(Default)]
struct Record {
    branches: Vec<u32>,
    calls: Vec<(Builtin, usize, bool)>,
    cases: usize,
}

impl<'r> Observer<'r> for Record {
    fn branch(&mut self, id: u32) {
        self.branches.push(id);
    }

    fn builtin(&mut self, _: u32, builtin: Builtin, of: &[Value<'r>], result: Option<Value<'r>>) {
        self.calls.push((builtin, of.len(), result.is_some()));
    }

    fn case(&mut self, _: u32, _: Value<'r>, _: usize) {
        self.cases += 1;
    }
}

#[test]
fn an_observer_sees_branches_and_calls_across_probes() {
    let arena = Arena::new();
    let text = "(lam n (case n (constr 3 n) (delay [(builtin unIData) n])))";
    let program = format::parse(&arena, text).unwrap();
    let prepared = Prepared::observed(program.term, CostModel::standard(Variant::E));
    let (mut machine, mut record) = (Machine::new(), Record::default());
    let mut run = machine.start(&prepared, Limits::default(), &mut record);
    let [zero, one] = [0, 1].map(|it| run.constant(&Constant::Integer(Integer::Small(it))));
    let function = run.program().unwrap();
    let delay = run.apply(function, one).unwrap();
    let failure = run.force(delay).unwrap_err();
    assert!(matches!(failure, Stop::Failed(Fault::Builtin(Builtin::UnIData, [_], Refusal::Type))));
    assert!(matches!(run.apply(function, zero).unwrap().shape(), Shape::Constr(3, [_])));

    let sizes = record.branches.iter().map(|&id| prepared.branches()[id as usize].size());
    assert_eq!(sizes.collect::<Vec<_>>(), [8, 4, 3, 8, 2]);
    assert_eq!((&record.calls[..], record.cases), (&[(Builtin::UnIData, 1, false)][..], 2));
}

#[test]
fn threads_share_a_prepared_program() {
    let arena = Arena::new();
    let program = format::parse(&arena, "[(force (builtin tailList)) (con (list integer) [1, 2])]");
    let prepared = Prepared::new(program.unwrap().term, CostModel::standard(Variant::E));
    let length =
        || Machine::new().start(&prepared, Limits::default(), ()).program().unwrap().list_len();
    std::thread::scope(|scope| {
        let threads = [scope.spawn(length), scope.spawn(length)];
        assert_eq!(threads.map(|thread| thread.join().unwrap()), [Some(1); 2]);
    });
}
