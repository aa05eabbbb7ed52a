//! Shows that a million evaluations in one process do not grow its memory.
//!
//! `cargo bench --bench memory [-- FILTER]`. It counts the bytes that are allocated and not freed.

use plutus_assay::ast::Arena;
use plutus_assay::eval::{CostModel, Limits, Machine, Outcome, Prepared, Variant};
use plutus_assay::format;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

const RUNS: usize = 1_000_000;
const REPORTS: usize = 10;

/// Big integers and logs own memory outside the machine's heap, and the scripts have neither.
const OWNS_MEMORY: &str = r#"[(force (builtin trace)) (con string "squared")
    [(lam n [(builtin multiplyInteger) n n]) (con integer 123456789012345678901234567890)]]"#;

static LIVE: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn main() {
    let (scripts, arena) = (assay_peers::applied_scripts(), Arena::new());
    let model = CostModel::standard(Variant::E);
    let decode =
        |(_, script): &'static (String, Vec<u8>)| Prepared::from_flat(script, model).unwrap();
    let scripts = &*scripts.leak();
    let mut programs: Vec<_> = scripts.iter().map(decode).collect();
    programs.push(Prepared::new(format::parse(&arena, OWNS_MEMORY).unwrap().term, model));
    let mut machine = Machine::new();
    let mut evaluate = |program: &Prepared| {
        let arena = Arena::new();
        let evaluation = machine.evaluate(&arena, program, &[], Limits::default());
        assert!(matches!(evaluation.outcome, Outcome::Value(_)));
    };
    println!("{:>9} {:>12}", "runs", "live bytes");
    let mut first = None;
    for report in 1..=REPORTS {
        // One run of each script decodes it anew.
        scripts.iter().for_each(|script| evaluate(&decode(script)));
        programs.iter().cycle().take(RUNS / REPORTS - scripts.len()).for_each(&mut evaluate);
        let live = LIVE.load(Relaxed);
        println!("{:>9} {live:>12}", report * RUNS / REPORTS);
        assert!(live <= *first.get_or_insert(live), "memory grew");
    }
}
