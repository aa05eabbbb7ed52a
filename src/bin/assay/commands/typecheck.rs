//! `assay typecheck`.

use crate::console::{Console, Fallible, Status};
use plutus_assay::ast::{AnyTerm, Arena};
use plutus_assay::{format, types};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A PIR or typed Plutus Core program, in any format
    file: PathBuf,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let arena = Arena::new();
    let program = format::load(&arena, &args.file)?;
    let file = args.file.display();
    if let AnyTerm::Untyped(_) = program.term {
        return Err(format!("{file} is untyped Plutus Core, which has no types").into());
    }
    match types::infer(&arena, &program) {
        Ok(typing) => {
            let ty = typing.ty.to_string();
            console.answer(&json!({ "well_typed": true, "type": ty }), &ty)?;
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
                console.note(format_args!("error: {file}: {message}"));
            }
            if let Some(place) = program.source.and_then(|source| source.place(source.shadowed?)) {
                console.note(format_args!(
                    "note: the name at {place} hides another; if the file was printed without \
                     uniques, the difference between them is lost"
                ));
            }
            Ok(Status::Failed)
        }
    }
}
