//! Edits of one token that tend to keep a program's types.

use aiken_lang::ast::{Definition, ModuleKind};
use aiken_lang::parser::lexer;
use aiken_lang::parser::token::Token;
use aiken_project::module::CheckedModule;
use std::fmt::{self, Display, Formatter};
use std::ops::Range;
use std::path::Path;

/// Each may stand for the others of its group. The numbers are those at which an optimiser's laws
/// apply or break, and stand for any other.
const OPERATORS: [&[&str]; 3] =
    [&["+", "-", "*", "/", "%"], &["<", "<=", ">", ">=", "==", "!="], &["&&", "||"]];
const WORDS: [&[&str]; 2] = [&["and", "or"], &["True", "False"]];
const NUMBERS: &[&str] = &["0", "1", "2", "18446744073709551616"];

pub struct Edit<'m> {
    pub module: &'m CheckedModule,
    /// The module's path in the project.
    file: &'m Path,
    span: Range<usize>,
    new: &'static str,
}

impl Edit<'_> {
    /// The module's new text.
    pub fn applied(&self) -> String {
        let mut code = self.module.code.clone();
        code.replace_range(self.span.clone(), self.new);
        code
    }
}

impl Display for Edit<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let code = &self.module.code;
        let lines: Vec<_> = code[..self.span.start].split('\n').collect();
        let column = lines.last().map_or(0, |line| line.chars().count()) + 1;
        let (old, file) = (&code[self.span.clone()], self.file.display());
        write!(f, "`{}` for `{old}` at {file}:{}:{column}", self.new, lines.len())
    }
}

/// Every edit of the modules under `root`, in an order that depends only on them and the seed.
pub fn shuffled<'m>(modules: &'m [CheckedModule], root: &Path, seed: u64) -> Vec<Edit<'m>> {
    // The module of aiken.toml's settings has no file.
    let files = modules.iter().filter(|module| module.kind != ModuleKind::Config);
    let edits = files.flat_map(|module| {
        let file = module.input_path.strip_prefix(root).unwrap_or(&module.input_path);
        let tests: Vec<_> = module.ast.definitions().filter_map(test_span).collect();
        let mut edits = replacements(&module.code);
        edits.retain(|(span, _)| !tests.iter().any(|test| test.contains(&span.start)));
        edits.into_iter().map(move |(span, new)| Edit { module, file, span, new })
    });
    let mut edits: Vec<_> = (0..).map(|index| mix(mix(seed) ^ index)).zip(edits).collect();
    edits.sort_by_key(|&(key, _)| key);
    edits.into_iter().map(|(_, edit)| edit).collect()
}

fn test_span(definition: &aiken_lang::ast::TypedDefinition) -> Option<Range<usize>> {
    match definition {
        Definition::Test(test) | Definition::Benchmark(test) => {
            Some(test.location.start..test.end_position)
        }
        _ => None,
    }
}

fn replacements(code: &str) -> Vec<(Range<usize>, &'static str)> {
    let tokens = lexer::run(code).map(|lexed| lexed.tokens).unwrap_or_default();
    let mut found = Vec::new();
    for (token, span) in tokens {
        let span = span.start..span.end;
        let Some(old) = code.get(span.clone()) else { continue };
        // That tells `a < b` from `List<a>`, and `a / b` from `aiken/list`.
        let is_spaced =
            code[..span.start].ends_with(' ') && code[span.end..].starts_with([' ', '\n', '\r']);
        let mut groups = WORDS.iter().chain(OPERATORS.iter().filter(|_| is_spaced));
        let group = match token {
            Token::Int { .. } => NUMBERS,
            _ => groups.find(|group| group.contains(&old)).copied().unwrap_or_default(),
        };
        found.extend(group.iter().filter(|&&new| new != old).map(|&new| (span.clone(), new)));
    }
    found
}

/// The output function of SplitMix64.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

#[test]
fn only_operators_and_literals_are_edited() {
    let code = "use a/b\n// é 1 + 1\nfn f(x: List<Int>) { g(\"2 < 3\") <= 7 && True }";
    let mut old: Vec<_> = replacements(code).into_iter().map(|(span, _)| &code[span]).collect();
    assert_eq!(old.len(), 5 + 4 + 1 + 1);
    old.dedup();
    assert_eq!(old, ["<=", "7", "&&", "True"]);
}
