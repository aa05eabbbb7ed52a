//! `assay verify`.

use crate::console::{Console, Fallible};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args, _: &Console) -> Fallible {
    Err("this command is not built yet".into())
}
