//! A pass that is another program.

use super::{BadSetting, Failure};
use crate::ast::{AnyTerm, Arena, Language, Name, Program, uplc};
use crate::format::{self, Encoding, LoadOptions, MAX_FILE_BYTES};
use hashbrown::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{self, Child, ExitStatus, Stdio};
use std::str::FromStr;
use std::time::{Duration, Instant};

const INPUT: &str = "{in}";
const OUTPUT: &str = "{out}";
/// How much of the end of a failing command's messages is kept.
const MESSAGE_BYTES: u64 = 1500;

/// A command line such as `opt {in} -o {out}`. No shell ever sees it.
///
/// `{in}` becomes the name of a file that holds the program, and `{out}` that of the file to write.
/// Without them, standard input and standard output are used. The output may be in any format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Command {
    words: Vec<String>,
    /// How the input is written; by default, in the classic syntax.
    pub encoding: Encoding,
    /// How long one run may take.
    pub timeout: Duration,
}

/// Splits at spaces, except inside single or double quotes.
impl FromStr for Command {
    type Err = BadSetting;

    fn from_str(line: &str) -> Result<Self, BadSetting> {
        let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
        for c in line.chars() {
            match (quote, c) {
                (None, '\'' | '"') => {
                    quote = Some(c);
                    word.get_or_insert_default();
                }
                (None, '|' | '<' | '>' | ';' | '&') => {
                    let why = format!(
                        "no shell runs the command, so `{c}` would do nothing; quote it, or use a script"
                    );
                    return Err(BadSetting(why));
                }
                (None, _) if c.is_whitespace() => words.extend(word.take()),
                (Some(open), _) if c == open => quote = None,
                _ => word.get_or_insert_default().push(c),
            }
        }
        if let Some(open) = quote {
            return Err(BadSetting(format!("the command has a {open} that is never closed")));
        }
        Command::new(words.into_iter().chain(word))
    }
}

impl Command {
    /// The default of [`timeout`](Self::timeout).
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

    /// A program and its arguments.
    pub fn new(words: impl IntoIterator<Item = impl Into<String>>) -> Result<Self, BadSetting> {
        let words: Vec<String> = words.into_iter().map(Into::into).collect();
        if words.is_empty() {
            return Err(BadSetting("the command is empty".into()));
        }
        Ok(Command { words, encoding: Encoding::Classic, timeout: Self::DEFAULT_TIMEOUT })
    }

    fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }

    pub(super) fn run<'a>(
        &self,
        arena: &'a Arena,
        program: &Program<'a>,
        language: Language,
        stopped: &dyn Fn() -> bool,
    ) -> Result<Program<'a>, Failure> {
        let cannot_run = |error| Failure::Abort(format!("cannot run `{}`: {error}", self.words[0]));
        let scratch = tempfile::tempdir().map_err(cannot_run)?;
        let file = |name: &str| scratch.path().join(name);
        let extension = extension(language, self.encoding);
        let (input, mut output) =
            (file(&format!("in.{extension}")), file(&format!("out.{extension}")));
        fs::write(&input, self.encode(program, language)?).map_err(cannot_run)?;
        let (stdout, stderr) = (file("stdout"), file("stderr"));
        let mut child = self.start([&input, &output, &stdout, &stderr]).map_err(cannot_run)?;
        let floods = || {
            let length = |path| fs::metadata(path).map_or(0, |file| file.len());
            [&output, &stdout, &stderr].into_iter().any(|path| length(path) > MAX_FILE_BYTES)
        };
        let status =
            wait(&mut child, self.timeout, &|| stopped() || floods()).map_err(cannot_run)?;
        if status.is_none() && floods() {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(Failure::Unreadable(format!("it is over the limit of {limit} MiB")));
        }
        // The folder's random name would make equal messages differ.
        let folder = format!("{}{}", scratch.path().display(), std::path::MAIN_SEPARATOR);
        let status = status.ok_or(Failure::TimeOut(self.timeout))?;
        if !status.success() {
            let said = [&stderr, &stdout].map(|path| tail(path).unwrap_or_default());
            let said = said.iter().find(|text| !text.is_empty()).map_or("", String::as_str);
            return Err(Failure::Crash(format!("{status}\n{said}").replace(&folder, "")));
        }
        if !self.mentions(OUTPUT) {
            output = stdout;
        }
        let read = |language| {
            format::load_with(arena, &output, &LoadOptions { language, ..LoadOptions::default() })
        };
        // A pass on typed code may return UPLC.
        let loaded = match language {
            Language::Uplc => read(Some(language)),
            _ => read(Some(Language::Pir)).or_else(|error| {
                [Language::Plc, Language::Uplc]
                    .into_iter()
                    .find_map(|other| read(Some(other)).ok())
                    .ok_or(error)
            }),
        };
        let unreadable =
            |error: format::Error| Failure::Unreadable(error.to_string().replace(&folder, ""));
        loaded.map(|loaded| loaded.program).map_err(unreadable)
    }

    fn encode(&self, program: &Program, language: Language) -> Result<Vec<u8>, Failure> {
        let (arena, mut plain) = (Arena::new(), *program);
        if let AnyTerm::Untyped(term) = program.term {
            plain.term = plain_names(&arena, term, &mut HashMap::new()).into();
        }
        let encoding = match (self.encoding, program.term) {
            (Encoding::Flat, AnyTerm::Typed(_)) => Encoding::Dump(language),
            (encoding, _) => encoding,
        };
        format::write(&plain, encoding).map_err(|error| match program.term {
            AnyTerm::Typed(_) => Failure::Abort(error.to_string()),
            AnyTerm::Untyped(_) => Failure::Unsupported,
        })
    }

    fn start(&self, [input, output, stdout, stderr]: [&Path; 4]) -> io::Result<Child> {
        let mut command = process::Command::new(&self.words[0]);
        command.args(self.words[1..].iter().map(|word| fill(word, input, output)));
        command.stdin(if self.mentions(INPUT) { Stdio::null() } else { File::open(input)?.into() });
        // Files, unlike pipes, never fill up or stay open in a grandchild.
        command.stdout(File::create(stdout)?).stderr(File::create(stderr)?);
        // In a group of its own it is spared Ctrl-C, which would look like a crash.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn()
    }
}

/// Calls the names `v0`, `v1` and so on, because other parsers differ on uniques and quoting. A
/// name that is bound twice still shadows itself.
fn plain_names<'a>(
    arena: &'a Arena,
    term: uplc::Term<'a>,
    names: &mut HashMap<Name<'a>, Name<'a>>,
) -> uplc::Term<'a> {
    let next = names.len();
    let mut plain = |name| *names.entry(name).or_insert_with(|| arena.name(&format!("v{next}")));
    let renamed = match *term.node() {
        uplc::Node::Var(name) => arena.uplc(uplc::Node::Var(plain(name))),
        uplc::Node::Lam(name, body) => arena.uplc(uplc::Node::Lam(plain(name), body)),
        _ => term,
    };
    renamed.map_children(arena, |child| plain_names(arena, child, names))
}

fn extension(language: Language, encoding: Encoding) -> &'static str {
    match (language, encoding) {
        (Language::Pir, Encoding::Flat | Encoding::Dump(_)) => "pir-flat",
        (Language::Plc, Encoding::Flat | Encoding::Dump(_)) => "tplc-flat",
        (Language::Pir, _) => "pir",
        (Language::Plc, _) => "plc",
        (_, Encoding::Flat) => "flat",
        (_, Encoding::Cbor) => "cbor",
        (_, Encoding::Hex) => "hex",
        (_, Encoding::Dump(_)) => "uplc-flat",
        _ => "uplc",
    }
}

fn fill(mut word: &str, input: &Path, output: &Path) -> OsString {
    let mut filled = OsString::new();
    while let Some(next) = word.chars().next() {
        let found =
            [(INPUT, input), (OUTPUT, output)].into_iter().find(|(key, _)| word.starts_with(key));
        let (read, rest) = word.split_at(found.map_or(next.len_utf8(), |(key, _)| key.len()));
        filled.push(found.map_or(read.as_ref(), |(_, path)| path.as_os_str()));
        word = rest;
    }
    filled
}

/// The exit status, or nothing if the child had to be killed.
fn wait(
    child: &mut Child,
    timeout: Duration,
    stopped: &dyn Fn() -> bool,
) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        if start.elapsed() >= timeout || stopped() {
            kill_group(child);
            child.kill()?;
            return child.wait().map(|_| None);
        }
        std::thread::sleep(
            (start.elapsed() / 16).clamp(Duration::from_micros(200), Duration::from_millis(20)),
        );
    }
}

/// Ends what the child has started, such as the optimiser behind a wrapper script.
#[cfg(unix)]
fn kill_group(child: &Child) {
    const SIGKILL: i32 = 9;
    // The standard library cannot signal a group. The call takes no pointers, and the child has
    // not been reaped, so the group's number is still its own.
    unsafe extern "C" {
        safe fn killpg(group: i32, signal: i32) -> i32;
    }
    killpg(child.id() as i32, SIGKILL);
}

#[cfg(not(unix))]
fn kill_group(_: &Child) {}

fn tail(path: &Path) -> io::Result<String> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(MESSAGE_BYTES)))?;
    file.take(MESSAGE_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).replace(|c: char| c.is_control() && c != '\n', " ");
    // Rust ends every panic with the same hint, which would hide the difference between two.
    let lines = text.lines().filter(|line| !line.starts_with("note: run with `RUST_BACKTRACE"));
    Ok(lines.collect::<Vec<_>>().join("\n").trim().to_owned())
}
