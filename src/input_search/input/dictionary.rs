//! What the text of the programs suggests about their inputs.

use super::{Form, Node, data_nodes, integer_form};
use crate::ast::{self, AnyTerm, Builtin, Constant, Data, pir, uplc};
use crate::input_search::sorts::{SortId, Sorts};
use hashbrown::HashSet;

/// The most entries of one kind, and the most nodes or bytes in one.
const LIMIT: usize = 1024;

#[derive(Default)]
pub(crate) struct Dictionary {
    pub integers: Vec<Form>,
    pub bytes: Vec<Form>,
    pub texts: Vec<Form>,
    pub data: Vec<Vec<Node>>,
    /// The sorts that the programs' builtins take.
    pub wanted: Vec<SortId>,
    /// For each `case`, how many parameters each branch takes.
    pub cases: Vec<Vec<usize>>,
}

impl Dictionary {
    pub fn new(terms: [AnyTerm<'_>; 2], sorts: &Sorts<'_>) -> Self {
        let mut dictionary = Dictionary::default();
        let mut builtins = Vec::new();
        let [first, second] = terms.map(|term| dictionary.scan(term, &mut builtins));
        builtins.sort_unstable();
        builtins.dedup();
        let arguments = builtins.iter().flat_map(|builtin| builtin.arguments());
        let arguments = arguments.filter(|sort| !matches!(sort, ast::Sort::Parameter(_)));
        dictionary.wanted = arguments.map(|&sort| sorts.of_argument(sort, SortId::DATA)).collect();

        // A constant that only one side has comes first, and twice.
        let [in_first, in_second] =
            [&first, &second].map(|constants| constants.iter().collect::<HashSet<_>>());
        let changed = (first.iter().filter(|constant| !in_second.contains(constant)))
            .chain(second.iter().filter(|constant| !in_first.contains(constant)));
        changed.chain(&first).chain(&second).for_each(|constant| dictionary.add(constant));
        dictionary
    }

    /// The different constants of a term, in order.
    fn scan<'a>(
        &mut self,
        term: AnyTerm<'a>,
        builtins: &mut Vec<Builtin>,
    ) -> Vec<&'a Constant<'a>> {
        let mut constants = Vec::new();
        match term {
            AnyTerm::Typed(term) => term.subterms().for_each(|term| {
                if let pir::Node::Constant(constant) = *term.node() {
                    constants.push(constant);
                }
            }),
            AnyTerm::Untyped(term) => term.subterms().for_each(|term| match *term.node() {
                uplc::Node::Constant(constant) => constants.push(constant),
                uplc::Node::Builtin(builtin) => builtins.push(builtin),
                uplc::Node::Case(_, branches) if !branches.is_empty() => {
                    self.cases.push(branches.iter().map(|&branch| parameters(branch)).collect());
                }
                _ => {}
            }),
        }
        let mut seen = HashSet::new();
        constants.retain(|&constant| seen.insert(constant));
        constants
    }

    fn add(&mut self, constant: &Constant<'_>) {
        fn note<T>(entries: &mut Vec<T>, entry: T) {
            if entries.len() < LIMIT {
                entries.push(entry);
            }
        }
        let mut pending = vec![*constant];
        for _ in 0..LIMIT {
            let Some(constant) = pending.pop() else { break };
            match constant {
                Constant::Integer(value) => note(&mut self.integers, integer_form(value)),
                Constant::ByteString(bytes) if bytes.len() <= LIMIT => {
                    note(&mut self.bytes, Form::Bytes(bytes.into()));
                }
                Constant::String(text) if text.len() <= LIMIT => {
                    note(&mut self.texts, Form::Text(text.into()));
                }
                Constant::List(_, items) | Constant::Array(_, items) => {
                    pending.extend(items.iter().take(LIMIT));
                }
                Constant::Pair(first, second) => pending.extend([first, second]),
                Constant::Data(&Data::Integer(value)) => pending.push(Constant::Integer(value)),
                Constant::Data(&Data::Bytes(bytes)) => pending.push(Constant::ByteString(bytes)),
                Constant::Data(data) => {
                    let Some(tree) = data_nodes(data, LIMIT) else { continue };
                    for node in &tree {
                        match node.form {
                            Form::Integer(_) => note(&mut self.integers, node.form.clone()),
                            Form::Bytes(_) => note(&mut self.bytes, node.form.clone()),
                            _ => {}
                        }
                    }
                    note(&mut self.data, tree);
                }
                _ => {}
            }
        }
    }
}

fn parameters(branch: uplc::Term<'_>) -> usize {
    let body = |term: &uplc::Term<'_>| matches!(term.node(), uplc::Node::Lam(..));
    branch.subterms().take(64).take_while(body).count()
}
