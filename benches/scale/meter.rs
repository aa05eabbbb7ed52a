//! The processor time and peak memory of each phase of a step.

use plutus_assay::ast::{Arena, Language, Pass, Program};
use plutus_assay::certify::phases;
use plutus_assay::format::{self, Encoding};
use std::time::Duration;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// Of this thread, so that other work on the machine counts for little.
    pub time: Duration,
    /// How far resident memory rose, stack included. Zero where the system does not tell.
    pub bytes: usize,
}

impl Cost {
    pub fn least(self, other: Cost) -> Cost {
        Cost { time: self.time.min(other.time), bytes: self.bytes.min(other.bytes) }
    }
}

pub struct Meter(Cost);

impl Meter {
    /// Freed memory goes back to the system first. Otherwise a small program would reuse pages that
    /// a large one has to pay for.
    pub fn start() -> Meter {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        release_memory();
        let _ = std::fs::write("/proc/self/clear_refs", "5");
        Meter(Cost { bytes: peak_memory(), time: thread_time() })
    }

    pub fn read(&self) -> Cost {
        Cost {
            time: thread_time() - self.0.time,
            bytes: peak_memory().saturating_sub(self.0.bytes),
        }
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn release_memory() {
    const MARGIN: usize = 32 << 10;
    let unused = stacker::remaining_stack().unwrap_or(0);
    let here = (&raw const unused).addr();
    // SAFETY: neither takes a pointer.
    let (_, page) = unsafe { (libc::malloc_trim(0), libc::sysconf(libc::_SC_PAGESIZE) as usize) };
    let [start, end] = [here - unused + MARGIN, here - MARGIN].map(|at| at / page * page);
    // SAFETY: the range is the part of this thread's stack that no frame is using.
    unsafe { libc::madvise(start as *mut _, end.saturating_sub(start), libc::MADV_DONTNEED) };
}

fn thread_time() -> Duration {
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `now` is a place to write the time.
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut now) }, 0);
    Duration::new(now.tv_sec as u64, now.tv_nsec as u32)
}

fn peak_memory() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    peak.and_then(|kilobytes| kilobytes.trim().parse().ok()).unwrap_or(0) * 1024
}

/// The least cost of several runs.
pub fn least(runs: usize, mut work: impl FnMut()) -> Cost {
    let once = |_| {
        let meter = Meter::start();
        work();
        meter.read()
    };
    (0..runs).map(once).reduce(Cost::least).unwrap_or_default()
}

/// A program as a file of a trace has it.
pub fn text(program: &Program<'_>) -> (String, Language) {
    let bytes = format::write(program, Encoding::Classic).expect("a program can be printed");
    let typed = matches!(program.term, plutus_assay::ast::AnyTerm::Typed(_));
    let language = if typed { Language::Pir } else { Language::Uplc };
    (String::from_utf8(bytes).expect("it is text"), language)
}

#[derive(Clone, Copy, Default)]
pub struct StepCosts {
    pub parse: Cost,
    pub types: Cost,
    pub search: Cost,
    pub kernel: Cost,
    /// `None` if the step is not certified.
    pub links: Option<usize>,
}

impl StepCosts {
    /// Parses two files and checks the step between them.
    pub fn of(texts: [&(String, Language); 2], passes: &[Pass], runs: usize) -> StepCosts {
        let arena = Arena::new();
        let [before, after] = texts.map(|(text, language)| parse(&arena, text, *language));
        // Parsing and checking take turns, so that a busy spell of the machine falls on both.
        let once = |_| {
            let parsing = least(1, || {
                let arena = Arena::new();
                texts.iter().for_each(|(text, language)| _ = parse(&arena, text, *language));
            });
            let (mut costs, mut meter) = ([Cost::default(); 3], Meter::start());
            let links = phases::run(&before, &after, passes, |phase| {
                costs[phase as usize] = meter.read();
                meter = Meter::start();
            });
            let [types, search, kernel] = costs;
            StepCosts { parse: parsing, types, search, kernel, links }
        };
        (0..runs).map(once).reduce(StepCosts::least).unwrap_or_default()
    }

    pub fn least(self, other: StepCosts) -> StepCosts {
        StepCosts {
            parse: self.parse.least(other.parse),
            types: self.types.least(other.types),
            search: self.search.least(other.search),
            kernel: self.kernel.least(other.kernel),
            links: self.links,
        }
    }

    /// The time of a phase, as a multiple of the time to parse.
    pub fn against_parsing(&self, phase: Cost) -> f64 {
        phase.time.div_duration_f64(self.parse.time)
    }
}

pub fn parse<'a>(arena: &'a Arena, text: &str, language: Language) -> Program<'a> {
    format::parse_as(arena, text, language).unwrap_or_else(|error| panic!("{error}"))
}

pub fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
