//! Chooses, among the calls of transactions, those that suit two programs.

use super::{Inputs, Line};
use crate::ast::uplc::Node;
use crate::ast::{AnyTerm, Arena, Constant, Program};
use crate::format::{PlutusVersion, Script, data};
use hashbrown::HashMap;
use std::sync::Arc;

impl Inputs {
    /// The calls of either program, with its parameters in front; or else the calls that have
    /// their language; or else all, so that a report can say why none fits. An input that came
    /// from no transaction always stays. `language` is for programs that name none.
    pub(crate) fn chosen_for(
        &self,
        programs: [&Program<'_>; 2],
        language: Option<PlutusVersion>,
    ) -> Inputs {
        let languages = programs.map(|program| program.plutus_version().or(language));
        let language = languages[0].or(languages[1]);
        let mut known = HashMap::new();
        let own = self.chosen(|script| {
            let sides = programs.iter().zip(languages);
            let mut sides = sides.filter(|(_, own)| has(script, own.or(language)));
            let find = || sides.find_map(|(program, _)| parameters(script, program));
            known.entry(Arc::as_ptr(script)).or_insert_with(find).clone()
        });
        own.or_else(|| self.chosen(|script| has(script, language).then(Vec::new)))
            .unwrap_or_else(|| self.clone())
    }

    /// Keeps the calls of the scripts that have `parameters`, unless that is none of them.
    fn chosen(
        &self,
        mut parameters: impl FnMut(&Arc<Script>) -> Option<Vec<Vec<u8>>>,
    ) -> Option<Inputs> {
        let mut calls = Vec::new();
        for Line { arguments, script } in &*self.0 {
            let front = script.as_ref().and_then(&mut parameters);
            calls.extend(front.map(|front| Line::from([&front[..], arguments].concat())));
        }
        let others = self.0.iter().filter(|line| line.script.is_none()).cloned();
        (!calls.is_empty()).then(|| Inputs(calls.into_iter().chain(others).collect()))
    }
}

fn has(script: &Script, language: Option<PlutusVersion>) -> bool {
    language.is_none() || script.version == language
}

/// The CBOR of the data that `program` is applied to in `script`, if that is all the script is.
fn parameters(script: &Script, program: &Program<'_>) -> Option<Vec<Vec<u8>>> {
    let (arena, mut parameters) = (Arena::new(), Vec::new());
    let AnyTerm::Untyped(mut term) = script.program(&arena).ok()?.term else { return None };
    // Each parameter is an application and a constant.
    for _ in 0..term.size().checked_sub(program.term.size())? / 2 {
        let Node::Apply(function, argument) = *term.node() else { return None };
        let Node::Constant(Constant::Data(value)) = argument.node() else { return None };
        parameters.push(data::to_cbor(value));
        term = function;
    }
    parameters.reverse();
    program.term.alpha_eq(term.into()).then_some(parameters)
}
