//! Decides which programs are compared with which.

use super::DiffError;
use crate::calls::Calls;
use crate::format::{self, Blueprint, ScriptHash, Validator, has_key};
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A program: a file, or a validator of one.
pub(super) struct Side {
    pub path: PathBuf,
    validator: Option<(Arc<Blueprint>, usize)>,
}

pub(super) struct Job {
    pub name: String,
    pub sides: [Side; 2],
}

#[derive(Default)]
pub(super) struct Pairing {
    pub jobs: Vec<Job>,
    /// The names that only the first argument has, and those that only the second has.
    pub unmatched: [Vec<String>; 2],
    /// Whether the arguments name one program each.
    pub single: bool,
}

impl Side {
    pub fn validator(&self) -> Option<(&Blueprint, &Validator)> {
        self.validator.as_ref().map(|(blueprint, at)| (&**blueprint, &blueprint.validators[*at]))
    }

    /// Adds what its blueprint says of it, if it has one.
    pub fn describe(&self, calls: &mut Calls) -> Result<(), format::Error> {
        let Some((blueprint, at)) = &self.validator else { return Ok(()) };
        calls.describe(blueprint.clone(), Some(&blueprint.validators[*at].title))
    }

    /// A name by which every command can read it.
    pub fn name(&self) -> String {
        let title = self.validator().map(|(_, validator)| format!("#{}", validator.title));
        format!("{}{}", self.path.display(), title.unwrap_or_default())
    }
}

impl Job {
    /// The old and new hash of each validator that both sides' blueprints have.
    pub fn hashes(&self) -> impl Iterator<Item = (&str, [ScriptHash; 2])> {
        let [old, new] =
            self.sides.each_ref().map(|it| it.validator().map_or(&[][..], |it| &it.0.validators));
        let hash = |it: &Validator| Some(it.script.hash(it.script.version?));
        old.iter().filter_map(move |validator| {
            let title = validator.title.as_str();
            let renewed = new.iter().find(|it| it.title == title)?;
            // The titles of one script's purposes differ in their last part.
            let stem = title.rsplit_once('.').map_or(title, |it| it.0);
            let mut others = old.iter().filter(|it| it.title != title);
            let is_shared =
                others.any(|it| it.script == validator.script && it.title.starts_with(stem));
            Some((if is_shared { stem } else { title }, [hash(validator)?, hash(renewed)?]))
        })
    }

    /// Whether two jobs are titles of the same two scripts.
    fn repeats(&self, other: &Job) -> bool {
        self.sides.iter().zip(&other.sides).all(|(a, b)| {
            let both = a.validator().zip(b.validator());
            a.path == b.path
                && both.is_some_and(|(a, b)| {
                    a.1.script == b.1.script && a.1.parameters == b.1.parameters
                })
        })
    }
}

pub(super) fn pair(before: &Path, after: &Path, title: Option<&str>) -> Result<Pairing, DiffError> {
    let mut pairing = Pairing::default();
    match [before, after].map(Path::is_dir) {
        [true, true] => pairing.folders([before, after], title)?,
        [false, false] => pairing.single = pairing.files("", [before, after], title)?,
        [first, _] => {
            let (folder, other) = if first { (before, after) } else { (after, before) };
            return Err(DiffError::NotBothFolders { folder: folder.into(), other: other.into() });
        }
    }
    if pairing.jobs.is_empty() {
        return Err(DiffError::NothingInCommon { before: before.into(), after: after.into() });
    }
    Ok(pairing)
}

impl Pairing {
    /// A blueprint lists a script under a title for each purpose. The first stands for them all,
    /// less its last part if the others share the rest.
    pub fn take_each_script_once(&mut self) {
        for job in std::mem::take(&mut self.jobs) {
            match self.jobs.iter_mut().find(|earlier| earlier.repeats(&job)) {
                Some(earlier) => match job.name.rsplit_once('.') {
                    Some((stem, _))
                        if earlier.name == stem
                            || earlier.name.rsplit_once('.').is_some_and(|it| it.0 == stem) =>
                    {
                        earlier.name = stem.to_owned();
                    }
                    _ => earlier.name = format!("{}, {}", earlier.name, job.name),
                },
                None => self.jobs.push(job),
            }
        }
    }

    /// Files are matched by their path in the folder, and those left by that path without its
    /// extension, where only one has it.
    fn folders(&mut self, folders: [&Path; 2], title: Option<&str>) -> Result<(), DiffError> {
        let mut left = [programs_in(folders[0])?, programs_in(folders[1])?];
        let mut matched = BTreeMap::new();
        for key in [Path::to_path_buf, |path: &Path| path.with_extension("")] {
            let mut groups: BTreeMap<PathBuf, [Vec<PathBuf>; 2]> = BTreeMap::new();
            for (side, paths) in left.iter_mut().enumerate() {
                paths
                    .drain(..)
                    .for_each(|path| groups.entry(key(&path)).or_default()[side].push(path));
            }
            for [mut first, mut second] in groups.into_values() {
                if (first.len(), second.len()) == (1, 1) {
                    matched.extend(first.pop().zip(second.pop()));
                }
                left[0].append(&mut first);
                left[1].append(&mut second);
            }
        }
        self.unmatched =
            left.map(|paths| paths.iter().map(|path| path.display().to_string()).collect());
        for (first, second) in matched {
            let paths = [&folders[0].join(&first), &folders[1].join(second)];
            self.files(&first.display().to_string(), paths.map(PathBuf::as_path), title)?;
        }
        Ok(())
    }

    /// Tells whether the files name one program each.
    fn files(
        &mut self,
        name: &str,
        paths: [&Path; 2],
        title: Option<&str>,
    ) -> Result<bool, DiffError> {
        let [first, second] = paths.map(|path| File::open(path, title));
        let files = [first?, second?];
        if let [Some(old), Some(new)] = files.each_ref().map(File::whole_blueprint) {
            self.blueprints(name, paths, [old, new]);
            return Ok(false);
        }
        if title.is_some() && name.is_empty() && files.iter().all(|file| file.blueprint.is_none()) {
            let why = "a validator was chosen by title, but neither file is a blueprint";
            return Err(format::Error::Content(why.into()).into());
        }
        let [first, second] = files.map(File::only_program);
        let name = if name.is_empty() { paths[0].display().to_string() } else { name.to_owned() };
        self.jobs.push(Job { name, sides: [first?, second?] });
        Ok(true)
    }

    fn blueprints(&mut self, file: &str, paths: [&Path; 2], blueprints: [&Arc<Blueprint>; 2]) {
        let name = |title: &str| {
            if file.is_empty() { title.to_owned() } else { format!("{file}#{title}") }
        };
        let position = |side: usize, title: &str| {
            blueprints[side].validators.iter().position(|validator| validator.title == title)
        };
        for side in 0..2 {
            for (at, Validator { title, .. }) in blueprints[side].validators.iter().enumerate() {
                match position(1 - side, title) {
                    None => self.unmatched[side].push(name(title)),
                    Some(other) if side == 0 => {
                        let sides = [(0, at), (1, other)].map(|(side, at)| Side {
                            path: paths[side].into(),
                            validator: Some((blueprints[side].clone(), at)),
                        });
                        self.jobs.push(Job { name: name(title), sides });
                    }
                    Some(_) => {}
                }
            }
        }
    }
}

struct File<'p> {
    path: &'p Path,
    title: Option<&'p str>,
    blueprint: Option<Arc<Blueprint>>,
}

impl<'p> File<'p> {
    fn open(whole: &'p Path, title: Option<&'p str>) -> Result<Self, format::Error> {
        let (path, own_title) = format::split_title(whole);
        // A pipe can be read only once, which is left for loading it.
        if !path.is_file() || !has_key(path, "validators") {
            return Ok(File { path: whole, title: None, blueprint: None });
        }
        let blueprint = Some(Arc::new(Blueprint::load(path)?));
        Ok(File { path, title: own_title.or(title), blueprint })
    }

    fn whole_blueprint(&self) -> Option<&Arc<Blueprint>> {
        self.blueprint.as_ref().filter(|_| self.title.is_none())
    }

    fn only_program(self) -> Result<Side, format::Error> {
        let validator = self.blueprint.map(|blueprint| {
            let chosen = blueprint
                .validator(self.title)
                .map_err(|error| error.within(self.path.display()))?;
            let at = blueprint
                .validators
                .iter()
                .take_while(|&other| !std::ptr::eq(other, chosen))
                .count();
            Ok::<_, format::Error>((blueprint, at))
        });
        Ok(Side { path: self.path.into(), validator: validator.transpose()? })
    }
}

/// The relative paths of the programs below a folder. Hidden entries are passed over.
fn programs_in(root: &Path) -> Result<Vec<PathBuf>, DiffError> {
    let (mut pending, mut visited, mut found) = (vec![PathBuf::new()], HashSet::new(), Vec::new());
    while let Some(folder) = pending.pop() {
        let failed = |error| DiffError::Folder { path: root.join(&folder), error };
        // Links may form a cycle.
        if !visited.insert(root.join(&folder).canonicalize().map_err(failed)?) {
            continue;
        }
        let entries = root.join(&folder).read_dir().map_err(failed)?;
        let names = entries.map(|entry| entry.map(|entry| entry.file_name()));
        let mut names = names.collect::<Result<Vec<_>, _>>().map_err(failed)?;
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort();
        for relative in names.iter().map(|name| folder.join(name)) {
            let path = root.join(&relative);
            let is_json =
                path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
            if path.is_dir() {
                pending.push(relative);
            } else if format::language_of(&path).is_some()
                || (is_json && (has_key(&path, "validators") || has_key(&path, "cborHex")))
            {
                found.push(relative);
            }
        }
    }
    Ok(found)
}
