//! The inputs that a target starts from.

use plutus_assay::ast::{Arena, Language, Program};
use plutus_assay::format::{self, Encoding};
use plutus_assay::testing::programs::Generator;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Small inputs are mutated faster, and more of their mutants still parse.
const LARGEST: usize = 4096;

/// If `SEEDS` names an empty folder, fills it. The fuzzer reads that folder afterwards.
pub fn plant(make: impl FnOnce(&Arena) -> Vec<Vec<u8>>) {
    let Some(folder) = env::var_os("SEEDS").map(PathBuf::from) else { return };
    if folder.read_dir().unwrap().next().is_none() {
        for (number, seed) in make(&Arena::new()).iter().enumerate() {
            if seed.len() <= LARGEST {
                fs::write(folder.join(format!("seed-{number}")), seed).unwrap();
            }
        }
    }
}

/// Random programs of each language, the example trace, and the corpus if `ASSAY_CORPUS` is set.
pub fn programs(arena: &Arena) -> Vec<Program<'_>> {
    let mut programs = Vec::new();
    for language in [Language::Pir, Language::Plc, Language::Uplc] {
        programs.extend((0..100).map(|seed| random(arena, language, seed)));
    }
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/timelock");
    let mut pending: Vec<_> = env::var_os("ASSAY_CORPUS").map(PathBuf::from).into_iter().collect();
    pending.push(example);
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        } else if format::language_of(&path).is_some() {
            programs.extend(format::load(arena, path));
        }
    }
    programs
}

/// A small random program.
pub fn random(arena: &Arena, language: Language, seed: u64) -> Program<'_> {
    let mut generator = Generator::new(language);
    generator.size = 5 + seed as usize % 30;
    generator.from_seed(arena, seed)
}

/// Each of [`programs`], in each of these encodings that can hold it.
pub fn encoded(arena: &Arena, encodings: &[Encoding]) -> Vec<Vec<u8>> {
    let each = |program| encodings.iter().flat_map(move |&it| format::write(&program, it));
    programs(arena).into_iter().flat_map(each).collect()
}
