//! Output is written whole or not at all.

use crate::{IDENTITY, Sandbox, nest};

const CONVERT: &str = "assay convert a.uplc --to hex -o";
const HEX: &str = "46010100200101\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.uplc", IDENTITY).write("old", "precious\n");
    sandbox
}

#[test]
fn a_full_disk_loses_nothing_and_leaves_nothing() {
    let sandbox = sandbox();
    // A limit on the size of files makes a write fail as a full disk does.
    let full = "trap '' XFSZ; ulimit -f 0; assay";
    for line in [
        "convert a.uplc --to hex -o old",
        "convert a.uplc --to hex -o new",
        "compile a.uplc -o old",
        "compile a.uplc --trace trace",
        "certify a.uplc a.uplc --samples 0 -o old",
        "certify a.uplc a.uplc --samples 0 --html old",
        "diff a.uplc a.uplc --junit old",
        "fuzz --pass inline --certify identity --max-findings 1 --samples 0 -o findings",
    ] {
        sandbox.expect(&format!("{full} {line}"), 2, "cannot write");
        assert_eq!(
            sandbox.run("find . -type f | sort; cat old").stdout,
            "./a.uplc\n./old\nprecious\n"
        );
    }
    sandbox.expect(
        "assay compile a.uplc --trace trace; assay certify trace --samples 0",
        0,
        "certified",
    );
    sandbox.expect(&format!("{CONVERT} /dev/full"), 2, "No space left");
    sandbox.expect("assay eval a.uplc > /dev/full", 2, "cannot write to standard output");
}

#[test]
fn links_and_permissions_are_kept() {
    let sandbox = sandbox();
    sandbox
        .run("chmod 640 old; mkdir in; ln -s ../old in/link; ln -s new dangling; ln -s loop loop");
    for (link, target) in [("in/link", "old"), ("dangling", "new")] {
        sandbox.expect(&format!("umask 022; {CONVERT} {link}"), 0, "");
        assert!(sandbox.path(link).is_symlink());
        assert_eq!(sandbox.read(target), HEX);
    }
    sandbox.expect("stat -c %a old new", 0, "640\n644\n");
    sandbox.expect(&format!("{CONVERT} loop"), 2, "its symbolic links form a cycle");
    sandbox.expect(&format!("chmod 440 old; {CONVERT} old"), 2, "permission denied");
    sandbox.expect(&format!("{CONVERT} in"), 2, "Is a directory");
    sandbox.expect(&format!("{CONVERT} missing/new"), 2, "cannot write missing/new");
}

#[test]
fn a_stream_is_written_to_and_not_replaced() {
    let sandbox = sandbox();
    sandbox.expect(&format!("{CONVERT} /dev/stdout"), 0, HEX);
    sandbox.expect(&format!("{CONVERT} /dev/stdout >> old; {CONVERT} /dev/fd/3 3>> old"), 0, "");
    assert_eq!(sandbox.read("old"), format!("precious\n{HEX}{HEX}"));
    sandbox.expect(&format!("(echo a; {CONVERT} /dev/stdout; echo z) > new"), 0, "");
    assert_eq!(sandbox.read("new"), format!("a\n{HEX}z\n"));
    sandbox.expect(&format!("mkfifo pipe; cat pipe & {CONVERT} pipe; wait; test -p pipe"), 0, HEX);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = sandbox();
    // Its text is more than a pipe holds.
    sandbox.write("long.uplc", nest(5000, "(delay ", "(error)", ")"));
    for command in
        ["eval", "compile", "convert --to classic", "convert --to classic -o /dev/stdout"]
    {
        let output = sandbox.run(&format!("(assay {command} long.uplc; echo ended >&2) | true"));
        assert_eq!(output.stderr, "ended\n", "{command}");
    }
}
