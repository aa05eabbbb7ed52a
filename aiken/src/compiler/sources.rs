//! A private copy of a project's sources and packages.
//!
//! Aiken writes to the folder that it compiles, and fetches every package that is missing or that
//! follows a branch. So it is given a copy in which each package is present and has a fixed version.

use super::Silent;
use crate::console::Fallible;
use aiken_lang::ast::DEFAULT_ENV_MODULE;
use aiken_project::config::{Dependency, ProjectConfig, WorkspaceConfig};
use aiken_project::deps::{LocalPackages, manifest::Manifest};
use aiken_project::paths;
use std::path::{Path, PathBuf};
use std::{fs, io};
use tempfile::TempDir;
use walkdir::WalkDir;

/// A version that Aiken takes for a tag, and so never looks up.
const FIXED_VERSION: &str = "0.0.0";

pub struct Sources {
    project: PathBuf,
    copy: TempDir,
    pub(super) config: ProjectConfig,
}

/// `build/packages/packages.toml`.
#[derive(Default, serde::Deserialize)]
struct Fetched {
    packages: Vec<Dependency>,
}

impl Sources {
    pub fn copy(project: &Path) -> Fallible<Self> {
        let mut config = read_config(project)?;
        check_packages(project, &config.dependencies)?;
        let copy = tempfile::tempdir()
            .map_err(|error| format!("cannot make a temporary folder: {error}"))?;
        let packages =
            config.dependencies.iter().map(|it| paths::build_deps_package(&it.name).join("lib"));
        for folder in ["validators", "lib", "env"].map(PathBuf::from).into_iter().chain(packages) {
            copy_modules(&project.join(&folder), &copy.path().join(&folder))?;
        }
        config.dependencies.iter_mut().for_each(|package| package.version = FIXED_VERSION.into());
        let (manifest, _) = Manifest::load(&Silent, &config, copy.path())?;
        LocalPackages::from(&manifest).save(copy.path())?;
        Ok(Sources { project: project.into(), copy, config })
    }

    /// The folder that was copied.
    pub fn project(&self) -> &Path {
        &self.project
    }

    /// The copy.
    pub fn root(&self) -> &Path {
        self.copy.path()
    }

    /// What `--env` may be.
    pub fn environments(&self) -> Vec<String> {
        let files = fs::read_dir(self.root().join("env")).into_iter().flatten().flatten();
        let modules =
            files.filter_map(|file| Some(file.path().file_stem()?.to_str()?.replace('-', "_")));
        let mut names: Vec<_> = modules.chain(self.config.config.keys().cloned()).collect();
        names.push(DEFAULT_ENV_MODULE.into());
        names.sort();
        names.dedup();
        names
    }

    pub(super) fn with_real_paths(&self, message: &str) -> String {
        let [copy, project] =
            [self.root(), &self.project].map(|path| path.join("").display().to_string());
        message.replace(&copy, &project)
    }
}

fn read_config(project: &Path) -> Fallible<ProjectConfig> {
    let name = project.display();
    if !project.join(paths::project_config()).is_file() {
        return Err(format!(
            "{name} is not an Aiken project: give the folder that holds aiken.toml"
        )
        .into());
    }
    ProjectConfig::load(project).map_err(|error| match WorkspaceConfig::load(project) {
        Ok(workspace) => {
            let members: Vec<_> =
                workspace.members.iter().map(|it| it.display().to_string()).collect();
            format!("{name} is a workspace; give one of its members: {}", members.join(", ")).into()
        }
        Err(_) => super::Error::Rejected(format!("{error:#?}").trim_end().into()).into(),
    })
}

fn check_packages(project: &Path, wanted: &[Dependency]) -> Fallible<()> {
    let list = project.join(paths::packages_toml());
    let fetched: Fetched = match fs::read_to_string(&list) {
        Ok(text) => {
            toml::from_str(&text).map_err(|error| format!("{}: {error}", list.display()))?
        }
        // Packages that were put there by hand have no list.
        Err(error) if error.kind() == io::ErrorKind::NotFound => Fetched::default(),
        Err(error) => return Err(format!("cannot read {}: {error}", list.display()).into()),
    };
    for Dependency { name, version, .. } in wanted {
        let folder = project.join(paths::build_deps_package(name));
        let problem = match fetched.packages.iter().find(|it| it.name == *name) {
            _ if !folder.is_dir() => "is missing".to_owned(),
            Some(found) if found.version != *version => format!("holds {}", found.version),
            _ => continue,
        };
        return Err(format!(
            "the project needs the package {name} {version}, but {} {problem}; assay-aiken fetches \
             nothing, so run `aiken build` first",
            folder.display()
        )
        .into());
    }
    Ok(())
}

/// Links are followed, and those that are broken or circular left out, as Aiken does.
fn copy_modules(from: &Path, to: &Path) -> Fallible<()> {
    for entry in WalkDir::new(from).follow_links(true).into_iter().flatten() {
        let path = entry.path();
        if entry.file_type().is_file() && path.extension().is_some_and(|it| it == "ak") {
            let target = to.join(path.strip_prefix(from)?);
            // `fs::copy` would keep a file read-only, and variants are written over the copy.
            fs::create_dir_all(target.parent().unwrap_or(to))
                .and_then(|()| fs::write(&target, fs::read(path)?))
                .map_err(|error| format!("cannot copy {}: {error}", path.display()))?;
        }
    }
    Ok(())
}
