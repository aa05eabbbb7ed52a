//! `assay convert`.

use crate::console::{Console, Fallible, Status};
use crate::ledger_options::{LedgerArgs, ParamArgs};
use plutus_assay::ast::{AnyTerm, Arena, Language, Program, pir};
use plutus_assay::format::{self, Encoding, Loaded, PlutusVersion, Script};
use plutus_assay::ledger::{self, Ledger};
use serde_json::json;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

/// Mainnet's limit on the size of a transaction. Every script reaches the chain inside one.
const LARGEST_TRANSACTION: usize = 16_384;

#[derive(clap::Args)]
pub struct Args {
    /// A program in any format; FILE#TITLE is one validator of a blueprint
    file: PathBuf,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    to: Target,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The title of the validator to take from a blueprint
    #[arg(long, value_name = "TITLE")]
    validator: Option<String>,
    #[command(flatten)]
    ledger: LedgerArgs,
    #[command(flatten)]
    params: ParamArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Target {
    /// The parenthesised syntax of the specification
    Classic,
    /// The syntax that the Plutus compiler prints for people
    Readable,
    /// Bare flat; with names for typed code, or if the output ends in .uplc-flat
    Flat,
    /// Flat inside a CBOR byte string
    Cbor,
    /// That CBOR as hex, as in a blueprint
    Hex,
    /// A cardano-cli text envelope
    Envelope,
    /// The script's hash
    Hash,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let arena = Arena::new();
    let title = args.validator.as_deref();
    let mut params = args.params.read(title)?;
    let mut loaded = params.load(&arena, &args.file, title, args.ledger.plutus)?;
    let language = args.ledger.language(&loaded, console);
    params.check(
        loaded.script.as_ref(),
        matches!(args.to, Target::Envelope | Target::Hash),
        console,
    )?;
    if !params.values.is_empty() {
        let applied = ledger::apply(&loaded.to_script()?, &params.values)?;
        (loaded.program, loaded.script) = (applied.program(&arena)?, Some(applied));
    }
    let bytes = encode(args, &loaded, language, console)?;
    let binary = matches!(args.to, Target::Flat | Target::Cbor);
    let mut answer = json!({ "format": args.to, "bytes": bytes.len() });
    if let Some(output) = &args.output {
        check_name(output, &loaded.program)?;
        format::save(output, &bytes)?;
        answer["file"] = output.display().to_string().into();
    } else if console.json {
        let text = if binary { hex::encode(&bytes) } else { String::from_utf8(bytes)? };
        answer["output"] = text.trim_end().into();
    } else if binary && std::io::stdout().is_terminal() {
        return Err("this format is binary; give -o FILE, or use --to hex".into());
    } else {
        console.bytes(&bytes)?;
    }
    if console.json {
        console.answer(&answer, "")?;
    }
    Ok(Status::Passed)
}

/// The language of a script that may be given an address.
fn admit(
    args: &Args,
    script: &Script,
    language: Option<PlutusVersion>,
    console: &Console,
) -> Fallible<PlutusVersion> {
    let language =
        language.ok_or("the input does not give its Plutus version; add --plutus v1, v2 or v3")?;
    let protocol = args.ledger.protocol_version.unwrap_or(Ledger::NEWEST_PROTOCOL);
    let ledger = Ledger::new(language, protocol)?;
    ledger::admit(ledger, script).map_err(|rule| {
        format!("{ledger} does not admit the script, so funds sent to it would be locked: {rule}")
    })?;
    if script.cbor().len() > LARGEST_TRANSACTION {
        console.note(format_args!(
            "warning: the script has {} bytes, and a transaction on mainnet holds at most {LARGEST_TRANSACTION}",
            script.cbor().len()
        ));
    }
    Ok(language)
}

fn encode(
    args: &Args,
    loaded: &Loaded,
    language: Option<PlutusVersion>,
    console: &Console,
) -> Fallible<Vec<u8>> {
    let (program, script) = (&loaded.program, || loaded.to_script());
    let version = || admit(args, &script()?, language, console);
    Ok(match args.to {
        Target::Classic => format::write(program, Encoding::Classic)?,
        Target::Readable => format::write(program, Encoding::Readable)?,
        Target::Flat => match (args.output.as_ref().map(Encoding::of), program.term) {
            (Some(dump @ Encoding::Dump(_)), _) => format::write(program, dump)?,
            (_, AnyTerm::Untyped(_)) => script()?.flat().to_vec(),
            (_, AnyTerm::Typed(_)) => {
                let named = args.output.as_ref().unwrap_or(&args.file);
                let language = format::language_of(named).filter(|&found| found != Language::Uplc);
                format::write(program, Encoding::Dump(language.unwrap_or(Language::Pir)))?
            }
        },
        Target::Cbor => script()?.cbor().to_vec(),
        Target::Hex => format!("{}\n", hex::encode(script()?.cbor())).into(),
        Target::Envelope => script()?.envelope(version()?).into(),
        Target::Hash => format!("{}\n", script()?.hash(version()?)).into(),
    })
}

/// Refuses a name under which the file could not be read back.
fn check_name(output: &Path, program: &Program) -> Fallible<()> {
    let has_let = |term: pir::Term| term.subterms().any(|t| matches!(t.node(), pir::Node::Let(..)));
    let fitting = match (program.term, format::language_of(output)) {
        (AnyTerm::Untyped(_), Some(Language::Pir | Language::Plc)) => ".uplc or .flat",
        (AnyTerm::Typed(_), Some(Language::Uplc)) => ".pir or .pir-flat",
        (AnyTerm::Typed(term), Some(Language::Plc)) if has_let(term) => ".pir or .pir-flat",
        _ => return Ok(()),
    };
    let name = output.display();
    Err(format!("{name} names another language than the program's; end it in {fitting}").into())
}
