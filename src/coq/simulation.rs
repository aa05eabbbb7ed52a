//! A simulation's claim and moves, as `Simulation.v` defines them.

use super::shared::{Id, Shared};
use crate::ast::{DatatypeStyle, descend};
use crate::format::PlutusVersion;
use crate::kernel::simulate::{
    Continuation, Ending, Head, Items, Move, Node, Parameter, Role, Simulation, Sort, Sorts,
    Statement,
};
use hashbrown::HashMap;

/// Writes the sorts of one table.
struct Writer<'w, F> {
    shared: &'w mut Shared,
    node: F,
    written: HashMap<Sort, Id>,
}

/// The kernel has accepted the simulation.
pub(super) fn claim(shared: &mut Shared, simulation: &Simulation) -> Id {
    let mut sorts = Sorts::new(usize::MAX);
    let domain = simulation.domain.as_ref();
    let calls = domain.and_then(|it| it.calls(&mut sorts)).unwrap_or_default();
    let mut writer =
        Writer { shared, node: |sort| sorts.node(sort).clone(), written: HashMap::new() };
    let calls = calls.iter().map(|it| writer.sorts(it)).collect();
    let definitions = writer.sorts(sorts.definitions());
    let scope = match domain {
        None => shared.word("EveryContext"),
        Some(domain) => {
            let accepting =
                if domain.plutus() < PlutusVersion::V3 { "Returns" } else { "ReturnsUnit" };
            apply!(shared, "Ledger", shared.word(accepting), shared.list_of("(list sort)", calls))
        }
    };
    let style = match simulation.style {
        DatatypeStyle::Scott => "Erasure.Scott",
        DatatypeStyle::SumsOfProducts => "Erasure.SumsOfProducts",
    };
    apply!(
        shared,
        "Claim",
        scope,
        definitions,
        truth(shared, simulation.small_values),
        shared.word(style)
    )
}

/// Every sort that the moves name is in the table.
pub(super) fn moves(shared: &mut Shared, simulation: &Simulation) -> Id {
    let node = |sort: Sort| simulation.sorts[sort.0].clone();
    let mut writer = Writer { shared, node, written: HashMap::new() };
    let moves = simulation.moves.iter().map(|it| writer.chosen(it)).collect();
    shared.list_of("move", moves)
}

fn truth(shared: &mut Shared, truth: bool) -> Id {
    shared.word(if truth { "true" } else { "false" })
}

fn items(shared: &mut Shared, items: Items) -> Id {
    shared.word(match items {
        Items::Data => "OfData",
        Items::Entries => "OfEntries",
        Items::Other => "OfOther",
    })
}

fn head(shared: &mut Shared, head: Head) -> Id {
    let word = match head {
        Head::Nil(of) => return apply!(shared, "HNil", items(shared, of)),
        Head::Bytes => "HBytes",
        Head::Text => "HText",
        Head::Unit => "HUnit",
        Head::True => "HTrue",
        Head::False => "HFalse",
        Head::Cons => "HCons",
        Head::Pair => "HPair",
        Head::Constr => "HConstr",
        Head::Map => "HMap",
        Head::List => "HList",
        Head::I => "HI",
        Head::B => "HB",
    };
    shared.word(word)
}

impl<F: Fn(Sort) -> Node> Writer<'_, F> {
    fn sort(&mut self, sort: Sort) -> Id {
        if let Some(&known) = self.written.get(&sort) {
            return known;
        }
        let id = descend(|| match (self.node)(sort) {
            Node::Any => self.shared.word("Any"),
            Node::Never => self.shared.word("Never"),
            Node::Data => self.shared.word("AnyData"),
            Node::Integer(barred) => {
                apply!(
                    self.shared,
                    "Integers",
                    self.shared.list("Z", barred, |it, k| it.number(k, "Z"))
                )
            }
            Node::Exactly(k) => apply!(self.shared, "Exactly", self.shared.number(k, "Z")),
            Node::Or(a, b) => apply!(self.shared, "Or", self.sort(a), self.sort(b)),
            Node::Form(own, a, b) => {
                apply!(self.shared, "Form", head(self.shared, own), self.sort(a), self.sort(b))
            }
            Node::Many(of, item) => {
                apply!(self.shared, "Many", items(self.shared, of), self.sort(item))
            }
            Node::Named(n) => apply!(self.shared, "Named", self.shared.number(n as u64, "nat")),
            Node::Recursive(body) => apply!(self.shared, "Recursive", self.sort(body)),
            Node::Itself => self.shared.word("Itself"),
        });
        self.written.insert(sort, id);
        id
    }

    fn sorts(&mut self, sorts: &[Sort]) -> Id {
        let sorts = sorts.iter().map(|&it| self.sort(it)).collect();
        self.shared.list_of("sort", sorts)
    }

    fn optional(&mut self, sort: Option<Sort>) -> Id {
        match sort {
            Some(sort) => apply!(self.shared, "Some", self.sort(sort)),
            None => self.shared.word("(@None sort)"),
        }
    }

    fn number(&mut self, number: usize) -> Id {
        self.shared.number(number as u64, "N")
    }

    fn places(&mut self, places: &[usize]) -> Id {
        self.shared.list("N", places, |shared, &it| shared.number(it as u64, "N"))
    }

    fn role(&mut self, role: Role) -> Id {
        truth(self.shared, role == Role::Leader)
    }

    fn parameter(&mut self, parameter: &Parameter) -> Id {
        match *parameter {
            Parameter::Constant(sort, [ref first, ref second]) => {
                apply!(
                    self.shared,
                    "OneConstant",
                    self.sort(sort),
                    self.places(first),
                    self.places(second)
                )
            }
            Parameter::Related([first, second]) => {
                apply!(self.shared, "RelatedValues", self.number(first), self.number(second))
            }
            Parameter::Unrelated([first, second]) => {
                apply!(self.shared, "AnyValues", self.number(first), self.number(second))
            }
        }
    }

    fn sorted(&mut self, (position, sort): (usize, Sort)) -> Id {
        apply!(self.shared, "pair", self.number(position), self.sort(sort))
    }

    fn continuation(&mut self, continuation: &Continuation) -> Id {
        match *continuation {
            Continuation::None => self.shared.word("NoSequel"),
            Continuation::Kept => self.shared.word("KeptSequel"),
            Continuation::At([ref first, ref second], checked) => {
                let checked = match checked {
                    Some(it) => apply!(self.shared, "Some", self.sorted(it)),
                    None => self.shared.word("(@None (prod N sort))"),
                };
                apply!(self.shared, "SequelAt", self.places(first), self.places(second), checked)
            }
        }
    }

    fn statement(&mut self, statement: &Statement) -> Id {
        let required = statement.required.iter().map(|&it| self.sorted(it)).collect();
        let parameters = statement.parameters.iter().map(|it| self.parameter(it)).collect();
        apply!(
            self.shared,
            "state_lemma",
            self.number(statement.kept),
            self.shared.list_of("(prod N sort)", required),
            self.shared.list_of("parameter", parameters),
            self.continuation(&statement.continuation),
            self.optional(statement.given),
            self.optional(statement.result)
        )
    }

    fn chosen(&mut self, chosen: &Move) -> Id {
        match *chosen {
            Move::Run(role, count) => {
                apply!(self.shared, "run", self.role(role), self.number(count))
            }
            Move::Split(role) => apply!(self.shared, "split_cases", self.role(role)),
            Move::Given => self.shared.word("use_given"),
            Move::Skip(frames) => apply!(self.shared, "skip", self.number(frames)),
            Move::Cite(role, position, frames, result) => apply!(
                self.shared,
                "cite",
                self.role(role),
                self.number(position),
                self.number(frames),
                self.optional(result)
            ),
            Move::Again(position) => apply!(self.shared, "again", self.number(position)),
            Move::Both => self.shared.word("both"),
            Move::Lemma(ref statement) => self.statement(statement),
            Move::Use(number) => apply!(self.shared, "use", self.number(number)),
            Move::Descend(Ending { place, sort, result }) => {
                apply!(
                    self.shared,
                    "descend",
                    self.number(place),
                    self.sort(sort),
                    self.sort(result)
                )
            }
            Move::Recur => self.shared.word("recur"),
            Move::Leave => self.shared.word("leave"),
            Move::Finish => self.shared.word("finish"),
            Move::Relate => self.shared.word("relate"),
        }
    }
}
