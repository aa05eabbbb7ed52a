//! `assay typecheck`.

use crate::console::{Console, Fallible, Status};
use plutus_assay::ast::{AnyTerm, Arena, Language, Program};
use plutus_assay::format::{self, LoadOptions};
use plutus_assay::{ambiguity, types};
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A PIR or typed Plutus Core program, in any format
    file: PathBuf,
}

/// Text such as a lone constant is in every language. Here it is typed, unless its name says not.
fn load_typed<'a>(arena: &'a Arena, path: &Path) -> Fallible<Program<'a>> {
    let program = format::load(arena, path)?;
    if let AnyTerm::Typed(_) = program.term {
        return Ok(program);
    }
    let mut options = LoadOptions::default();
    options.language = Some(Language::Pir);
    let source = program.source.filter(|_| format::language_of(path).is_none());
    let typed = source.map(|it| format::decode(arena, it.name, it.text.as_bytes(), &options));
    match typed {
        Some(Ok(loaded)) => Ok(loaded.program),
        _ => Err(format!("{} is untyped Plutus Core, which has no types", path.display()).into()),
    }
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let arena = Arena::new();
    let program = load_typed(&arena, &args.file)?;
    let typing = types::infer(&arena, &program);
    if let Some(ambiguity) = ambiguity::in_type(&program) {
        let read = match typing {
            Ok(typing) => format!("its type is {}", typing.ty),
            Err(error) => error.to_string(),
        };
        return Err(format!("{ambiguity}\nas the file was read: {read}").into());
    }
    match typing {
        Ok(typing) => {
            let ty = typing.ty.to_string();
            console.answer(&json!({ "well_typed": true, "type": ty }), &ty)?;
            if let Some(ambiguity) = ambiguity::first(&program) {
                console.note(format_args!("note: {}", ambiguity.caveat()));
            }
            Ok(Status::Passed)
        }
        Err(error) if error.is_limit() => Err(error.into()),
        Err(error) => {
            let (message, place) = (error.to_string(), error.place());
            if console.json {
                console.answer(
                    &json!({ "well_typed": false, "error": message, "place": place }),
                    "",
                )?;
            } else if place.is_some() {
                console.note(format_args!("error: {message}"));
            } else {
                console.note(format_args!("error: {}: {message}", args.file.display()));
            }
            if ambiguity::first(&program).is_none()
                && let Some(place) =
                    program.source.and_then(|source| source.place(source.shadowed?))
            {
                console.note(format_args!(
                    "note: the name at {place} hides another; if the file was printed without \
                     uniques, the difference between them is lost"
                ));
            }
            Ok(Status::Failed)
        }
    }
}
