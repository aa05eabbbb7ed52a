//! `--junit`, and where report files may go.

use crate::Sandbox;

/// The name of each case, and its failure's type, `skipped` or `passed`. The counts must add up.
fn cases(sandbox: &Sandbox) -> Vec<String> {
    let xml = sandbox.read("r.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let tagged = |tag| document.descendants().filter(move |node| node.has_tag_name(tag));
    let suite = tagged("testsuite").next().unwrap();
    for (total, tag) in [("tests", "testcase"), ("failures", "failure"), ("skipped", "skipped")] {
        assert_eq!(suite.attribute(total), Some(&*tagged(tag).count().to_string()));
    }
    let case = |case: roxmltree::Node| {
        let ending = case.first_element_child().unwrap();
        let plain = if ending.has_tag_name("skipped") { "skipped" } else { "passed" };
        format!("{} {}", case.attribute("name").unwrap(), ending.attribute("type").unwrap_or(plain))
    };
    tagged("testcase").map(case).collect()
}

#[test]
fn each_step_is_a_case() {
    let sandbox = Sandbox::with(&[
        ("t/0-source.uplc", r"\n -> force (delay ((\m -> m) n))"),
        ("t/1-force-delay.uplc", r"\n -> (\m -> m) n"),
        ("t/2-rename.uplc", r"\n -> n"),
        ("t/3-cse,inline.uplc", r"\n -> 1"),
    ]);
    assert_eq!(sandbox.assay(&["certify", "t", "--junit", "r.xml", "--html", "r.html"]).code, 1);
    assert_eq!(
        cases(&sandbox),
        ["01-force-delay passed", "02-rename unproven", "03-cse,inline refuted"]
    );
    assert!(sandbox.read("r.xml").contains(r#"message="the results differ""#));
    assert!(sandbox.read("r.html").contains("<title>refuted: 1 of 3 steps"));
}

#[test]
fn each_pair_is_a_case() {
    let sandbox = Sandbox::with(&[
        ("a/dear.uplc", r"\n -> n"),
        ("b/dear.uplc", r"\n -> force (delay n)"),
        ("a/gone.uplc", "1"),
        ("b/new.uplc", "1"),
        ("a/same & 'so'.uplc", "1"),
        ("b/same & 'so'.uplc", "1"),
        ("a/wrong.uplc", "1"),
        ("b/wrong.uplc", "2"),
    ]);
    let output = sandbox.assay(&["diff", "a", "b", "--max-cost-growth=1", "--junit", "r.xml"]);
    assert_eq!(output.code, 1);
    let expected = [
        "dear.uplc too-costly",
        "same & 'so'.uplc passed",
        "wrong.uplc refuted",
        "gone.uplc inconclusive",
        "new.uplc skipped",
    ];
    assert_eq!(cases(&sandbox), expected);
}

#[cfg(unix)]
#[test]
fn a_finding_is_a_case_whatever_the_pass_prints() {
    let sandbox = Sandbox::with(&[("crash.sh", r#"printf '\033[1m\001 ]]> <a "&' >&2; exit 1"#)]);
    let fuzz = |subject: [&str; 2]| {
        sandbox.assay(&[&["fuzz", "--programs", "3", "--junit", "r.xml"], &subject[..]].concat())
    };
    assert_eq!(fuzz(["--pass", "rename"]).code, 0);
    assert_eq!(cases(&sandbox), ["programs passed"]);
    assert_eq!(fuzz(["--command", "sh crash.sh"]).code, 1);
    assert_eq!(cases(&sandbox), ["programs refuted", "program 0: crash refuted"]);
    assert!(sandbox.read("r.xml").contains("]]&gt; &lt;a &quot;&amp;"));
}

#[test]
fn names_and_strings_stay_text_in_xml() {
    let program = |text| format!(r#"\`</failure>&` -> force trace "{text}" `</failure>&`"#);
    let before = program("]]><!-- \\0 \\ESC \u{ffff}");
    let sandbox = Sandbox::with(&[("a.uplc", &before), ("b.uplc", &program("<b>"))]);
    assert_eq!(sandbox.assay(&["certify", "a.uplc", "b.uplc", "--junit", "r.xml"]).code, 1);
    assert_eq!(cases(&sandbox), ["01-auto refuted"]);
    let xml = sandbox.read("r.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    let text = failure.text().unwrap();
    assert!(["]]><!--", "`</failure>&`", "<b>"].iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn a_report_replaces_no_input_and_a_failed_run_replaces_no_report() {
    let files = [("a.uplc", "1"), ("b.txt", "1"), ("t/0-source.uplc", "1"), ("old.html", "old")];
    let sandbox = Sandbox::with(&files);
    for (command, cause) in [
        ("certify a.uplc b.txt --html t/../b.txt", "already uses"),
        ("certify --html a.uplc t", "would replace a program"),
        ("diff t t --junit t/0-source.uplc", "would replace a program"),
        ("certify a.uplc b.txt --html r --junit ./r", "already uses"),
        ("certify a.uplc b.txt --junit r -o r", "already uses"),
        ("diff a.uplc b.txt --html t", "is a folder"),
        ("fuzz --pass cse --time 1000 --junit missing/r.xml", "does not exist"),
        ("certify a.uplc missing.uplc --html old.html", "missing.uplc"),
    ] {
        let output = sandbox.assay(&command.split(' ').collect::<Vec<_>>());
        assert!(output.code == 2 && output.stderr.contains(cause), "{command}: {}", output.stderr);
    }
    assert!(files.iter().all(|&(name, content)| sandbox.read(name) == content));
    assert_eq!(sandbox.path().read_dir().unwrap().count(), files.len());
}
