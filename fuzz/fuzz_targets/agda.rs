//! The Agda project of the official certifier. An input is the first term's module, and then after
//! a zero byte the module of its proof.
#![no_main]

use assay_fuzz::{check, seeds};
use plutus_assay::ast::Arena;
use plutus_assay::certify::Trace;
use plutus_assay::format::Encoding;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const TERMS: &[&str] = &[
    "(ULambda (UCase (UConstr 2 ((UVar 0) ∷ UError ∷ [])) ((UForce (UDelay (UVar 1))) ∷ [])))",
    "(UApp (UBuiltin bls12-381-G1-neg) (UCon (tagCon integer (ℤ.negsuc 4))))",
    r#"(UCon (tagCon bytestring (mkByteString "\NUL\255\&1\"(")))"#,
    r#"(UCon (tagCon (pair string (pair bool unit)) ("a b\233\\" , (true , tt))))"#,
    "(UCon (tagCon (list (list integer)) (([]) ∷ ((ℤ.pos 1) ∷ []) ∷ [])))",
    "(UCon (tagCon (list bool) (('(' ∷ 't' ∷ '\\8484' ∷ ')' ∷ []) ∷ [])))",
    "(UCon (tagCon (array bool) (mkArray ((false ∷ [])))))",
    r#"(UCon (tagCon pdata (ConstrDATA (ℤ.pos 1) ((MapDATA (((iDATA (ℤ.pos 2)) ,
        (bDATA (mkByteString ""))) ∷ [])) ∷ (ListDATA ([])) ∷ []))))"#,
    r#"(UCon (tagCon value valueFromList ( (((mkByteString "a") ,
        (((mkByteString "") , (ℤ.pos 3)) ∷ [])) ∷ []))))"#,
];

/// libFuzzer ends the process without dropping anything, so this is not a temporary folder.
static PROJECT: LazyLock<PathBuf> = LazyLock::new(|| {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/agda-project");
    for pass in ["src/Pass000", "src/Pass001"] {
        fs::create_dir_all(project.join(pass)).unwrap();
    }
    fs::write(project.join("src/Pass001/AST.agda"), "\nraw = UError\n").unwrap();
    fs::write(project.join("src/Pass001/Proof.agda"), "").unwrap();
    project
});

libfuzzer_sys::fuzz_target!(init: seeds::plant(modules), |bytes: &[u8]| read(bytes));

fn modules(_: &Arena) -> Vec<Vec<u8>> {
    let both = |term| format!("\nraw = {term}\n\0\nrelated : RelationOf (inj₂ cseT) A.ast B.ast\n");
    TERMS.iter().map(|term| both(term).into()).collect()
}

fn read(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    for module in ["src/Pass000/AST.agda", "src/Pass000/Proof.agda"] {
        // Some file systems flush a file that is cut to nothing and written again.
        let _ = fs::remove_file(PROJECT.join(module));
        fs::write(PROJECT.join(module), parts.next().unwrap_or_default()).unwrap();
    }
    let arena = Arena::new();
    match Trace::load(&arena, &*PROJECT) {
        Ok(trace) => {
            let program = trace.programs().next().unwrap();
            check::round_trips(&arena, program, &[Encoding::Classic, Encoding::Flat]);
        }
        Err(error) => assert!(error.to_string().contains(".agda"), "{error}"),
    }
}
