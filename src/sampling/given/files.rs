//! Finds inputs in a file or a folder.

#[cfg(feature = "transactions")]
use super::transactions::Transactions;
use super::{InputOptions, InputsError, Line, lines};
use crate::ast::Arena;
use crate::format::{self, data};
use hashbrown::HashSet;
use std::path::{Path, PathBuf};

pub(super) fn read(path: &Path, options: &InputOptions) -> Result<Vec<Line>, InputsError> {
    let mut transactions = Transactions::new(options);
    if path.is_dir() {
        let mut walk = Walk { transactions, visited: HashSet::new(), lines: Vec::new() };
        walk.folder(path, &[])?;
        return Ok(without_repeats(walk.lines));
    }
    let content = format::read_bytes(path)?;
    // No transaction is `Data`, so none is taken for a line.
    lines_of(path, &content).or_else(|error| {
        let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        // A pipe has nothing beside it.
        let mut beside = if path.is_file() { entries(folder).unwrap_or_default() } else { vec![] };
        beside.retain(|it| it != path && resolves(it));
        transactions.calls(path, &content, &beside).unwrap_or(Err(error))
    })
}

fn lines_of(path: &Path, content: &[u8]) -> Result<Vec<Line>, InputsError> {
    let text = format::decode_text(content).map_err(|error| error.within(path.display()))?;
    lines(&path.display().to_string(), &text)
}

fn lowercase_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn resolves(path: &Path) -> bool {
    let name = lowercase_name(path);
    name.contains("utxo") && !name.ends_with(".args") && path.is_file()
}

fn unreadable(path: &Path) -> impl FnOnce(std::io::Error) -> format::Error {
    |cause| format::Error::Read { path: path.to_owned(), cause }
}

/// What a folder holds, sorted, but for hidden files.
fn entries(folder: &Path) -> Result<Vec<PathBuf>, format::Error> {
    let listed = folder.read_dir().and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = listed.map_err(unreadable(folder))?;
    paths.retain(|path| !lowercase_name(path).starts_with('.'));
    paths.sort();
    Ok(paths)
}

struct Walk<'o> {
    transactions: Transactions<'o>,
    /// A link may lead back to a folder.
    visited: HashSet<PathBuf>,
    lines: Vec<Line>,
}

impl Walk<'_> {
    /// `above` has the files of resolved inputs that are further up.
    fn folder(&mut self, folder: &Path, above: &[PathBuf]) -> Result<(), InputsError> {
        if !self.visited.insert(folder.canonicalize().map_err(unreadable(folder))?) {
            return Ok(());
        }
        let (beside, others): (Vec<_>, _) =
            entries(folder)?.into_iter().partition(|it| resolves(it));
        let utxos = [above, &beside].concat();
        for path in others {
            if path.is_dir() {
                self.folder(&path, &utxos)?;
            } else if path.is_file() {
                let found = self.file(&path, &utxos)?;
                self.lines.extend(found);
            }
        }
        Ok(())
    }

    /// A file that is neither named as lines nor starts as a transaction is passed over.
    fn file(&mut self, path: &Path, utxos: &[PathBuf]) -> Result<Vec<Line>, InputsError> {
        let content = format::read_bytes(path)?;
        if lowercase_name(path).ends_with(".args") {
            return lines_of(path, &content);
        }
        self.transactions.calls(path, &content, utxos).unwrap_or(Ok(Vec::new()))
    }
}

/// Of a line and an equal call of a transaction the call stays, since it has its script.
fn without_repeats(mut lines: Vec<Line>) -> Vec<Line> {
    lines.sort_by_key(|line| line.script.is_none());
    let mut seen = HashSet::new();
    lines.retain(|line| {
        let arena = Arena::new();
        let values = line.arguments.iter().flat_map(|cbor| data::from_cbor(&arena, cbor));
        seen.insert(values.map(|value| data::to_cbor(&value)).collect::<Vec<_>>())
    });
    lines
}

/// Without the feature, no file is a transaction.
#[cfg(not(feature = "transactions"))]
struct Transactions<'o>(std::marker::PhantomData<&'o InputOptions>);

#[cfg(not(feature = "transactions"))]
impl<'o> Transactions<'o> {
    fn new(_: &'o InputOptions) -> Self {
        Transactions(std::marker::PhantomData)
    }

    fn calls(
        &mut self,
        _: &Path,
        _: &[u8],
        _: &[PathBuf],
    ) -> Option<Result<Vec<Line>, InputsError>> {
        None
    }
}
