//! Finds out what a file holds. Its name may give the language; its content gives the encoding.

use super::blueprint::{self, Blueprint};
use super::file::{decode_hex, decode_text, hex_digits, is_json_object, read_bytes, read_text};
use super::script::is_wrapped;
use super::{Encoding, Error, PlutusVersion, Script, agda, flat, text};
use crate::ast::{AnyTerm, Arena, Language, Program, Source};
use std::path::Path;

/// What [`load_with`] cannot tell from a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The title of the validator to take from a blueprint.
    pub validator: Option<String>,
    /// The language, which overrides the file's extension.
    pub language: Option<Language>,
    /// The ledger language of an untyped program whose file does not say.
    pub plutus: Option<PlutusVersion>,
}

/// A program, and the script that it was decoded from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded<'a> {
    /// The program.
    pub program: Program<'a>,
    /// Its exact bytes, if it was stored in the form that goes on chain.
    pub script: Option<Script>,
}

impl Loaded<'_> {
    /// The script that was read, with its exact bytes and so its hash, or else the program encoded.
    pub fn to_script(&self) -> Result<Script, Error> {
        self.script.clone().map_or_else(|| Script::of(&self.program), Ok)
    }
}

/// Reads a program in any format. `plutus.json#TITLE` is one validator of a blueprint.
pub fn load<'a>(arena: &'a Arena, path: impl AsRef<Path>) -> Result<Program<'a>, Error> {
    load_with(arena, path, &LoadOptions::default()).map(|loaded| loaded.program)
}

/// [`load`], with options.
pub fn load_with<'a>(
    arena: &'a Arena,
    path: impl AsRef<Path>,
    options: &LoadOptions,
) -> Result<Loaded<'a>, Error> {
    let (path, title) = split_title(path.as_ref());
    let validator = options.validator.clone().or(title.map(str::to_owned));
    let options = LoadOptions { validator, ..options.clone() };
    let mut loaded = decode(arena, &path.display().to_string(), &read_bytes(path)?, &options)?;
    if options.language.is_none_or(|language| language_of(path) == Some(language)) {
        note_path(arena, &mut loaded.program, path, options.validator.as_deref());
    }
    Ok(loaded)
}

/// Records where [`load`] finds a program again, unless another process would not, or a command
/// line cannot say it.
pub(crate) fn note_path<'a>(
    arena: &'a Arena,
    program: &mut Program<'a>,
    path: &Path,
    title: Option<&str>,
) {
    let is_descriptor = ["/dev/stdin", "/dev/fd", "/proc"].iter().any(|it| path.starts_with(it));
    let Some(file) = path.to_str().filter(|_| path.is_file() && !is_descriptor) else { return };
    let whole = title.map_or_else(|| file.to_owned(), |title| format!("{file}#{title}"));
    if !whole.contains(char::is_control) && split_title(Path::new(&whole)) == (path, title) {
        program.set_path(arena.text(&whole));
    }
}

/// The stage, from 0, of a dump of the Plinth plugin up to Plutus 1.26, and its language. The name
/// is like `Vesting.pir-initial4021-0.flat`.
pub(crate) fn older_dump(path: &Path) -> Option<(u64, Language)> {
    let stem = path.file_stem().filter(|_| extension(path) == "flat")?;
    match extension(Path::new(stem)).trim_end_matches(|c: char| c.is_ascii_digit() || c == '-') {
        "pir-initial" => Some((0, Language::Pir)),
        "pir-simplified" => Some((1, Language::Pir)),
        "plc" => Some((2, Language::Plc)),
        "uplc" => Some((3, Language::Uplc)),
        _ => None,
    }
}

/// Splits `FILE#TITLE`, unless a file has the whole name.
pub fn split_title(path: &Path) -> (&Path, Option<&str>) {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
    let mut splits =
        text.match_indices('#').map(|(at, _)| (Path::new(&text[..at]), &text[at + 1..]));
    splits
        .find(|(file, _)| file.is_file())
        .map_or((path, None), |(file, title)| (file, Some(title)))
}

/// The language that a file's extension stands for.
pub fn language_of(path: impl AsRef<Path>) -> Option<Language> {
    match extension(path.as_ref()).as_str() {
        "pir" | "pir-flat" => Some(Language::Pir),
        "plc" | "tplc" | "plc-flat" | "tplc-flat" => Some(Language::Plc),
        "uplc" | "uplc-flat" | "flat" | "cbor" | "hex" | "plutus" => Some(Language::Uplc),
        _ => None,
    }
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Reads the content of a file called `name`, in any format.
pub fn decode<'a>(
    arena: &'a Arena,
    name: &str,
    bytes: &[u8],
    options: &LoadOptions,
) -> Result<Loaded<'a>, Error> {
    let language = options.language.or_else(|| language_of(name));
    let dumped = older_dump(Path::new(name)).filter(|_| options.language.is_none()).map(|it| it.1);
    let file = File {
        arena,
        name,
        language,
        dumped,
        title: options.validator.as_deref(),
        plutus: options.plutus,
    };
    let mut loaded = file.read(bytes).map_err(|error| error.within(name))?;
    loaded.program.source.get_or_insert_with(|| Source::new(arena.text(name), ""));
    if let AnyTerm::Untyped(_) = loaded.program.term {
        let declared = loaded.script.as_ref().and_then(|script| script.version);
        loaded.program = loaded.program.with_plutus_version(declared.or(options.plutus));
    }
    Ok(loaded)
}

struct File<'a, 'f> {
    arena: &'a Arena,
    name: &'f str,
    language: Option<Language>,
    /// The language, if the name is that of an older dump. A script may have such a name too.
    dumped: Option<Language>,
    title: Option<&'f str>,
    plutus: Option<PlutusVersion>,
}

/// Flat starts with its version, a few small numbers, and CBOR puts at most two headers before it.
/// An escape is a terminal's colour code.
fn starts_binary(start: impl IntoIterator<Item = char>) -> bool {
    start.into_iter().take(20).any(|c| c.is_ascii_control() && !c.is_whitespace() && c != '\x1b')
}

/// Whether hex starts with a script's version, after at most two CBOR headers.
fn starts_as_script(digits: &str) -> bool {
    let start = &digits[..digits.floor_char_boundary(26)];
    let versions = ["010000", "010100"].into_iter().filter_map(|version| start.find(version));
    versions.min().is_some_and(|at| {
        at == 0 || hex::decode(&start[..at]).is_ok_and(|headers| is_wrapped(&headers))
    })
}

/// The keys that mark a blueprint and a text envelope.
const WRAPPER_KEYS: [&str; 2] = ["validators", "cborHex"];

/// Whether a file seems to be a JSON object with this key. A damaged one must not be passed over.
pub(crate) fn has_key(path: &Path, key: &str) -> bool {
    read_text(path).is_ok_and(|text| match blueprint::json(&text) {
        Ok(json) => json.get(key).is_some(),
        Err(_) => is_json_object(&text) && text.contains(&format!("\"{key}\"")),
    })
}

/// Whether a file is sound JSON that holds no script, such as a report.
pub(crate) fn is_other_json(path: &Path) -> bool {
    read_text(path).and_then(|text| blueprint::json(&text)).is_ok_and(|json| {
        (json.is_array() || json.is_object())
            && WRAPPER_KEYS.iter().all(|key| json.get(key).is_none())
    })
}

impl<'a> File<'a, '_> {
    fn read(&self, bytes: &[u8]) -> Result<Loaded<'a>, Error> {
        let binary_start = starts_binary(bytes.iter().copied().map(char::from));
        let marked = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
        let text = match decode_text(bytes) {
            _ if binary_start && is_wrapped(bytes) && self.unwrap(bytes).is_ok() => None,
            Ok(text) => Some(text).filter(|text| !starts_binary(text.chars())),
            Err(_) if binary_start && !marked => None,
            Err(error) => return self.binary_after_all(bytes, error),
        };
        match text {
            Some(text) if is_json_object(&text) => self.json(&blueprint::json(&text)?),
            _ if self.title.is_some() => Err(not_a_blueprint()),
            Some(text) => self.text(&text).or_else(|error| self.binary_after_all(bytes, error)),
            None => self.binary(bytes),
        }
    }

    /// Flat with an unusual version starts as text does. Only its name tells.
    fn binary_after_all(&self, bytes: &[u8], as_text: Error) -> Result<Loaded<'a>, Error> {
        match Encoding::of(self.name) {
            Encoding::Flat | Encoding::Cbor | Encoding::Dump(_) if self.title.is_none() => {
                self.binary(bytes).map_err(|_| as_text)
            }
            _ => Err(as_text),
        }
    }

    fn text(&self, text: &str) -> Result<Loaded<'a>, Error> {
        if text.trim().is_empty() {
            return Err(Error::Content("the file is empty".into()));
        }
        if extension(Path::new(self.name)) == "agda" {
            let source = Source::new(self.arena.text(self.name), self.arena.text(text));
            return Ok(Loaded { program: agda::program(self.arena, source)?, script: None });
        }
        // The shortest script has four bytes. Anything shorter is a number or a name.
        let digits = hex_digits(text);
        let is_hex = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        if is_hex && self.is_named_as_script() {
            return self.binary(&decode_hex(text)?);
        }
        if is_hex && digits.len() >= 8 {
            let script = decode_hex(text).and_then(|bytes| self.binary(&bytes));
            if script.is_ok() || text.trim().bytes().any(|byte| !byte.is_ascii_digit()) {
                return script;
            }
            // A script's version, or its CBOR header, tells it from a readable integer.
            if digits.starts_with('0') || digits.contains("010000") || digits.contains("010100") {
                return script;
            }
        }
        // These would pass for readable syntax: a string, and a number applied to a variable.
        if !self.is_named_as_syntax() {
            let unquoted = text.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            if let Some(Ok(script)) = unquoted.map(|hex| self.binary(&decode_hex(hex)?)) {
                return Ok(script);
            }
            if starts_as_script(&digits) {
                return self.binary(&decode_hex(text)?);
            }
        }
        match text::read(self.arena, self.name, text, self.language) {
            Ok(program) => Ok(Loaded { program, script: None }),
            Err(error) if WRAPPER_KEYS.iter().any(|key| text.contains(&format!("\"{key}\":"))) => {
                Err(blueprint::json(text).err().unwrap_or(error))
            }
            Err(error) => Err(error),
        }
    }

    fn unwrap(&self, bytes: &[u8]) -> Result<Script, Error> {
        Script::from_bytes_as(bytes, self.plutus)
    }

    /// Such a file holds no syntax, though its hex may have no letter.
    fn is_named_as_script(&self) -> bool {
        matches!(&*extension(Path::new(self.name)), "hex" | "cbor" | "flat" | "plutus")
    }

    fn is_named_as_syntax(&self) -> bool {
        matches!(&*extension(Path::new(self.name)), "pir" | "plc" | "tplc" | "uplc")
    }

    fn json(&self, json: &serde_json::Value) -> Result<Loaded<'a>, Error> {
        if json.get("validators").is_some() {
            self.script(Blueprint::from_json(json)?.validator(self.title)?.script.clone())
        } else if self.title.is_some() {
            Err(not_a_blueprint())
        } else if json.get("cborHex").is_some() {
            self.script(Script::from_envelope(json)?)
        } else {
            let why =
                "this JSON has neither a blueprint's `validators` nor an envelope's `cborHex`";
            Err(Error::Content(why.into()))
        }
    }

    fn script(&self, script: Script) -> Result<Loaded<'a>, Error> {
        if matches!(self.language, Some(Language::Pir | Language::Plc)) {
            return Err(Error::Content("expected typed code, but this is a UPLC script".into()));
        }
        Ok(Loaded { program: script.program(self.arena)?, script: Some(script) })
    }

    /// Flat does not say what it encodes, so each kind that the name allows is tried. The
    /// likeliest gives the error.
    fn binary(&self, bytes: &[u8]) -> Result<Loaded<'a>, Error> {
        if is_wrapped(bytes) {
            return self.script(self.unwrap(bytes)?);
        }
        let dump = |program| Loaded { program, script: None };
        let nameless = || {
            let program = flat::from_flat(self.arena, bytes)?;
            Ok(Loaded { program, script: Some(self.unwrap(bytes)?) })
        };
        let named = || flat::from_named_flat(self.arena, bytes).map(dump);
        let pir = || flat::from_typed_flat(self.arena, bytes, Language::Pir).map(dump);
        let plc = || flat::from_typed_flat(self.arena, bytes, Language::Plc).map(dump);
        type Attempt<'r, 'a> = &'r dyn Fn() -> Result<Loaded<'a>, Error>;
        let (likeliest, others): (Attempt, &[Attempt]) = match self.language {
            Some(Language::Pir) => (&pir, &[]),
            Some(Language::Plc) => (&plc, &[]),
            _ if self.dumped == Some(Language::Pir) => (&pir, &[&nameless]),
            _ if self.dumped == Some(Language::Plc) => (&plc, &[&nameless, &named]),
            _ if extension(Path::new(self.name)) == "uplc-flat" => (&named, &[&nameless]),
            Some(Language::Uplc) => (&nameless, &[&named]),
            None => (&nameless, &[&named, &pir, &plc]),
        };
        likeliest().or_else(|error| others.iter().find_map(|other| other().ok()).ok_or(error))
    }
}

fn not_a_blueprint() -> Error {
    Error::Content("a validator was chosen by title, but this is not a blueprint".into())
}
