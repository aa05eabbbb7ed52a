//! `assay compile`.

use crate::console::{Console, Fallible, Status};
use crate::options::Style;
use crate::progress::Bar;
use plutus_assay::ast::{AnyTerm, Arena, Pass, Program};
use plutus_assay::compile;
use plutus_assay::format::{self, Encoding};
use serde_json::json;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

#[derive(clap::Args)]
pub struct Args {
    /// A program in any format; untyped ones go through the UPLC passes only
    file: PathBuf,
    /// Write the result here; .plc stops at typed Plutus Core, and .pir at optimised PIR
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the program after each pass to this new or empty folder, for `assay certify`
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,
    /// How to encode datatypes [default: sop, or scott for a program of version 1.0.0]
    #[arg(long, value_name = "STYLE")]
    datatypes: Option<Style>,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    check_destinations(args)?;
    let arena = Arena::new();
    let source = format::load(&arena, &args.file)?;
    let mut options = compile::Options::default();
    options.target = args.output.as_ref().and_then(format::language_of);
    options.datatypes = args.datatypes.map(Into::into);
    let steps =
        Bar::Spinner("compiling").during(|| compile::pipeline(&arena, &source, &options))?;
    let result = steps.last().map_or(&source, |(_, program)| program);
    let bytes =
        format::write(result, args.output.as_ref().map_or(Encoding::Classic, Encoding::of))?;
    if let Some(folder) = &args.trace {
        write_trace(folder, &source, &steps)?;
    }
    let sizes =
        steps.iter().map(|(pass, after)| json!({ "pass": pass, "nodes": after.term.size() }));
    let mut answer = json!({ "steps": sizes.collect::<Vec<_>>() });
    match &args.output {
        Some(output) => {
            format::save(output, &bytes)?;
            answer["file"] = output.display().to_string().into();
        }
        None if console.json => answer["output"] = String::from_utf8(bytes)?.trim_end().into(),
        None => console.bytes(&bytes)?,
    }
    if console.json {
        console.answer(&answer, "")?;
    }
    Ok(Status::Passed)
}

/// Refuses, before any work, to overwrite the source or to mix two traces.
fn check_destinations(args: &Args) -> Fallible<()> {
    let source = fs::canonicalize(&args.file).ok();
    if source.is_some() && source == args.output.as_ref().and_then(|it| fs::canonicalize(it).ok()) {
        return Err(format!("the output would replace the source, {}", args.file.display()).into());
    }
    let Some(folder) = &args.trace else { return Ok(()) };
    let name = folder.display();
    match fs::read_dir(folder).map(|mut entries| entries.next().is_none()) {
        Ok(false) => {
            Err(format!("{name} is not empty; a trace needs a new or empty folder").into())
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(format!("cannot write a trace to {name}: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes every step or none: the start of a trace would pass for a whole one.
fn write_trace(folder: &Path, source: &Program, steps: &[(Pass, Program)]) -> Fallible<()> {
    let failed = |error| format!("cannot write a trace to {}: {error}", folder.display());
    fs::create_dir_all(folder).map_err(failed)?;
    let drafts = tempfile::tempdir_in(folder).map_err(failed)?;
    let steps = steps.iter().map(|(pass, program)| (pass.name(), program));
    let mut names = Vec::new();
    for (number, (label, program)) in [("source", source)].into_iter().chain(steps).enumerate() {
        let extension = if let AnyTerm::Typed(_) = program.term { "pir" } else { "uplc" };
        let name = format!("{number:02}-{label}.{extension}");
        let text = format::write(program, Encoding::Classic)?;
        let mut draft = fs::File::create_new(drafts.path().join(&name)).map_err(failed)?;
        draft.write_all(&text).and_then(|()| draft.sync_all()).map_err(failed)?;
        names.push(name);
    }
    // The source goes last, so an interrupted move leaves a folder that is not a trace.
    for name in names.iter().rev() {
        fs::rename(drafts.path().join(name), folder.join(name)).map_err(failed)?;
    }
    Ok(())
}
