//! Runs Aiken on a copy of the sources, and stops before the optimiser and after each of its steps.

mod generate;
mod names;
mod optimise;
mod settings;
mod sources;
mod stage;

pub use optimise::{Stages, Unoptimised};
pub use settings::Settings;
pub use sources::Sources;

use aiken_lang::ast::{Definition, TypedValidator};
use aiken_project::Project;
use aiken_project::module::CheckedModule;
use aiken_project::options::{CodeGenMode, Options};
use aiken_project::telemetry::EventListener;
use std::cell::Cell;
use std::fmt::{self, Display, Formatter};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Once;

/// The version of Aiken that is built in, such as `v1.1.24`.
pub fn version() -> String {
    aiken_project::config::compiler_version(false)
}

/// Why Aiken gave no program.
#[derive(Debug)]
pub enum Error {
    /// It found fault with the sources, in these words.
    Rejected(String),
    /// It panicked, or made something that is no program.
    Crashed(String),
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Error::Rejected(why) => {
                write!(f, "Aiken {} cannot compile the project\n{why}", version())
            }
            Error::Crashed(why) => write!(f, "Aiken {} crashed: {why}", version()),
        }
    }
}

impl std::error::Error for Error {}

/// A project that has been type-checked.
pub struct Build {
    pub project: PathBuf,
    pub settings: Settings,
    /// The project's own, in order of name.
    pub modules: Vec<CheckedModule>,
    pub validators: Vec<Validator>,
    checked: Project<Silent>,
}

pub struct Validator {
    /// `MODULE.VALIDATOR`.
    pub name: String,
    module: String,
    definition: TypedValidator,
}

impl Validator {
    pub fn parameters(&self) -> usize {
        self.definition.params.len()
    }
}

struct Silent;

impl EventListener for Silent {}

impl Build {
    pub fn new(sources: &Sources, settings: &Settings) -> Result<Self, Error> {
        Self::run(sources, settings, CodeGenMode::NoOp)
    }

    /// Also gives the blueprint that `aiken build` would write.
    pub fn with_blueprint(sources: &Sources, settings: &Settings) -> Result<(Self, String), Error> {
        let build = Self::run(sources, settings, CodeGenMode::Build(false))?;
        let text = std::fs::read_to_string(sources.root().join("plutus.json"));
        Ok((build, text.map_err(|error| Error::Crashed(format!("it left no blueprint: {error}")))?))
    }

    fn run(
        sources: &Sources,
        settings: &Settings,
        code_gen_mode: CodeGenMode,
    ) -> Result<Self, Error> {
        if let Some(env) = settings.env.as_ref().filter(|env| !sources.environments().contains(env))
        {
            return Err(Error::Rejected(format!(
                "neither env/ nor aiken.toml has the environment `{env}`"
            )));
        }
        let mut checked =
            Project::new_with_config(sources.config.clone(), sources.root().into(), Silent);
        let options = Options {
            code_gen_mode,
            tracing: settings.tracing(),
            env: settings.env.clone(),
            blueprint_path: checked.blueprint_path(None),
            ..Options::default()
        };
        guarded(|| checked.compile(options))?.map_err(|errors| {
            let text: String = errors.iter().map(|error| format!("{error:#?}")).collect();
            Error::Rejected(sources.with_real_paths(text.trim_end()))
        })?;
        let (package, mut modules) = (sources.config.name.to_string(), checked.modules());
        modules.retain(|module| module.package == package);
        modules.sort_by(|a, b| a.name.cmp(&b.name));
        let validators = modules.iter().flat_map(validators).collect();
        let (project, settings) = (sources.project().into(), settings.clone());
        Ok(Build { project, settings, modules, validators, checked })
    }

    /// What the code generator gives the optimiser.
    pub fn generate(&self, validator: &Validator) -> Result<Unoptimised, Error> {
        let tracing = self.settings.tracing();
        let mut generator = self.checked.new_generator(tracing);
        let program = guarded(|| generate::validator(&mut generator, validator, tracing))?;
        Unoptimised::new(program.map_err(|error| {
            Error::Rejected(format!("{:#?}", aiken_project::error::Error::from(error)))
        })?)
    }
}

fn validators(module: &CheckedModule) -> impl Iterator<Item = Validator> {
    module.ast.definitions().filter_map(|definition| match definition {
        Definition::Validator(definition) if module.kind.is_validator() => Some(Validator {
            name: format!("{}.{}", module.name, definition.name),
            module: module.name.clone(),
            definition: definition.clone(),
        }),
        _ => None,
    })
}

/// Turns a panic of Aiken's into an error, and keeps it off the screen.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                print(panic);
            }
        }));
    });
    let outer = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(outer);
    result.map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Error::Crashed(
            text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message").into(),
        )
    })
}

#[test]
fn a_panic_becomes_an_error() {
    let error = guarded(|| panic!("at {}", 1 + 1)).unwrap_err();
    assert!(matches!(error, Error::Crashed(message) if message == "at 2"));
}
