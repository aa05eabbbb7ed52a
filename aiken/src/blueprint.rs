//! Pairs each validator with its script, and explains a script that the sources do not give.

use crate::compiler::{self, Build, Settings, Sources, Validator};
use crate::console::Fallible;
use crate::pairs::Pair;
use plutus_assay::format::{self, Blueprint};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The titles that were asked for; none means all.
pub struct Selection<'t>(pub Vec<&'t str>);

impl Selection<'_> {
    fn has(&self, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|title| is_named(name, title))
    }
}

/// A title may stop at the module, or go on to a handler.
fn is_named(name: &str, title: &str) -> bool {
    name == title || parent(name) == title || parent(title) == name
}

fn parent(title: &str) -> &str {
    title.rsplit_once('.').map_or(title, |(parent, _)| parent)
}

/// A validator of the sources, and its first entry in the blueprint.
pub type Listed<'b> = (&'b Validator, &'b format::Validator);

pub struct ProjectBlueprint {
    pub parsed: Arc<Blueprint>,
    pub text: String,
    path: PathBuf,
    /// Whether there was no file, so that the project was built here.
    is_fresh: bool,
}

impl ProjectBlueprint {
    /// Reads the blueprint, or makes one if the project has none, and type-checks the project.
    pub fn open(
        file: Option<&Path>,
        sources: &Sources,
        settings: &Settings,
    ) -> Fallible<(Self, Build)> {
        let path = file.map_or_else(|| sources.project().join("plutus.json"), Path::to_owned);
        // A broken link is a blueprint that has gone missing.
        let is_fresh = file.is_none() && path.symlink_metadata().is_err();
        let parse = |text: &str| {
            let parsed = Blueprint::parse(text).map_err(|error| error.to_string());
            let checked = parsed.and_then(|parsed| check_compiler(text).map(|()| parsed));
            checked.map(Arc::new).map_err(|error| format!("{}: {error}", path.display()))
        };
        let (parsed, text, build) = if is_fresh {
            let (build, text) = Build::with_blueprint(sources, settings)?;
            (parse(&text)?, text, build)
        } else {
            let text = format::read_text(&path)?;
            (parse(&text)?, text, Build::new(sources, settings)?)
        };
        Ok((ProjectBlueprint { parsed, text, path, is_fresh }, build))
    }

    fn entry(&self, name: &str) -> Option<&format::Validator> {
        self.parsed.validators.iter().find(|entry| parent(&entry.title) == name)
    }

    /// The chosen validators of the blueprint. There is at least one, and each has a source.
    pub fn validators<'b>(
        &'b self,
        build: &'b Build,
        selection: &Selection,
    ) -> Fallible<Vec<Listed<'b>>> {
        let path = self.path.display();
        let mut names: Vec<_> = self.parsed.validators.iter().map(|it| parent(&it.title)).collect();
        names.sort_unstable();
        names.dedup();
        if build.validators.is_empty() {
            return Err(format!("{} has no validator", build.project.display()).into());
        }
        if names.is_empty() {
            return Err(format!("{path} has no script; run `aiken build`").into());
        }
        if let Some(title) =
            selection.0.iter().find(|it| !names.iter().any(|name| is_named(name, it)))
        {
            return Err(format!(
                "there is no validator `{title}`; the blueprint has {}",
                names.join(", ")
            )
            .into());
        }
        names.retain(|name| selection.has(name));
        let listed = |name: &str| {
            let source = build.validators.iter().find(|validator| validator.name == name);
            let (source, entry) = source.zip(self.entry(name)).ok_or_else(|| {
                format!("{path} has `{name}`, but the sources do not; run `aiken build`")
            })?;
            let (declared, left) = (source.parameters(), entry.parameters.len());
            if declared != left {
                return Err(format!(
                    "`{name}` takes {declared} parameters in the sources, but {left} in {path}; \
                     give the blueprint as `aiken build` writes it, before any is applied"
                )
                .into());
            }
            Ok((source, entry))
        };
        names.into_iter().map(listed).collect()
    }

    /// Fails if the blueprint was built with other settings than `build`.
    pub fn pairs(
        &self,
        sources: &Sources,
        build: &Build,
        selection: &Selection,
    ) -> Fallible<Vec<Pair>> {
        let mut pairs = Vec::new();
        for (validator, entry) in self.validators(build, selection)? {
            let (name, title) = (validator.name.clone(), entry.title.clone());
            let handlers = self.parsed.validators.iter().filter(|it| parent(&it.title) == name);
            if let Some(other) = handlers.into_iter().find(|it| it.script != entry.script) {
                return Err(format!(
                    "{}: `{title}` and `{}` should be one script, but differ; run `aiken build`",
                    self.path.display(),
                    other.title
                )
                .into());
            }
            let stages = build.generate(validator)?.optimise()?;
            pairs.push(Pair { name, title, stages, script: entry.script.clone() });
        }
        match settings_that_fit(sources, &build.settings, &pairs) {
            None => Ok(pairs),
            Some(settings) => Err(format!(
                "{} was built with `{settings}`, not `{}`; give assay-aiken the same options as \
                 `aiken build`, or build again",
                self.path.display(),
                build.settings
            )
            .into()),
        }
    }

    /// Where the verdict is not about the project's own blueprint and all of its validators.
    pub fn warnings(&self, build: &Build, selection: &Selection, pairs: &[Pair]) -> Vec<String> {
        let (path, mut warnings) = (self.path.display(), Vec::new());
        if self.is_fresh {
            let version = compiler::version();
            warnings.push(format!("warning: there is no {path}, so the scripts are those that Aiken {version} builds now"));
        }
        let names = build.validators.iter().map(|validator| validator.name.as_str());
        let unlisted: Vec<_> =
            names.filter(|name| selection.has(name) && self.entry(name).is_none()).collect();
        if !unlisted.is_empty() {
            warnings.push(format!(
                "warning: not in {path}, and so not checked: {}",
                unlisted.join(", ")
            ));
        }
        warnings.extend(pairs.iter().filter(|pair| pair.is_stale()).map(|pair| format!(
            "warning: `{}` in {path} is not what the sources compile to, so a difference need not \
             be the optimiser's; `aiken build` renews it",
            pair.name
        )));
        warnings
    }
}

fn check_compiler(text: &str) -> Result<(), String> {
    let json: serde_json::Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| error.to_string())?;
    let (compiler, own) = (&json["preamble"]["compiler"], compiler::version());
    let maker = match (compiler["name"].as_str(), compiler["version"].as_str()) {
        // What follows `+` is the commit.
        (Some("Aiken"), Some(version)) if version.split('+').next() == Some(&own) => return Ok(()),
        (Some(name), Some(version)) => format!("{name} {version}"),
        _ => "a compiler that it does not name".to_owned(),
    };
    Err(format!(
        "it was built by {maker}, but assay-aiken holds Aiken {own}, which generates other code. \
         Build with {own}; `assay certify OLD NEW --observe chain` then compares the two blueprints"
    ))
}

/// The other settings that give most of the stale scripts, if any gives one. A blueprint does not
/// record its settings, so each is tried.
fn settings_that_fit(sources: &Sources, tried: &Settings, pairs: &[Pair]) -> Option<Settings> {
    let stale: Vec<_> = pairs.iter().filter(|pair| pair.is_stale()).collect();
    let (mut best, mut most) = (None, 0);
    for settings in tried.others(&sources.environments()) {
        if most == stale.len() {
            break;
        }
        let Ok(build) = Build::new(sources, &settings) else { continue };
        let fits = |pair: &Pair| {
            let validator = build.validators.iter().find(|it| it.name == pair.name)?;
            let stages = build.generate(validator).ok()?.optimise().ok()?;
            (stages.optimised().script().flat() == pair.script.flat()).then_some(())
        };
        let count = stale.iter().filter_map(|pair| fits(pair)).count();
        if count > most {
            (best, most) = (Some(settings), count);
        }
    }
    best
}
