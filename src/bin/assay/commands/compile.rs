//! `assay compile`.

use crate::console::{Console, Fallible, Status};
use crate::options::Style;
use crate::progress::Bar;
use crate::traces;
use plutus_assay::ast::Arena;
use plutus_assay::compile;
use plutus_assay::format::{self, Encoding};
use serde_json::json;
use std::fs;
use std::path::PathBuf;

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
        traces::write(folder, &source, &steps)?;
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
    args.trace.as_deref().map_or(Ok(()), traces::check_folder)
}
