//! `--html`, in a browser.

mod browser;

use crate::Sandbox;
use browser::Browser;
use serde_json::json;
use std::path::{Path, PathBuf};

fn open(sandbox: &Sandbox, command: &[&str], code: i32) -> Browser {
    let output = sandbox.assay(&[command, &["--html", "page.html"]].concat());
    assert_eq!(output.code, code, "{}{}", output.stdout, output.stderr);
    let mut browser = Browser::start();
    browser.open(&sandbox.path().join("page.html"));
    browser
}

#[test]
#[ignore = "needs Chromium"]
fn a_trace_shows_its_sites_its_failure_its_counterexample_and_its_coverage() {
    let program = |bindings: &str, fee: &str| {
        format!(
            r"\(n : integer) -> let !unused : integer -> integer = \(x : integer) -> error {{integer}}
              {bindings} in addInteger n {fee}"
        )
    };
    let share = "!share : integer = divideInteger 100 n";
    let sandbox = Sandbox::with(&[
        ("t/0-source.pir", &program(&format!("!two : integer = 2 {share}"), "(addInteger 1 2)")),
        ("t/1-constant-folding.pir", &program(&format!("!two : integer = 2 {share}"), "3")),
        ("t/2-dead-code.pir", &program(share, "3")),
        ("t/3-dead-code.pir", &program("", "3")),
    ]);
    let mut browser = open(&sandbox, &["certify", "t"], 1);
    let opened = browser.run(
        "await showing(3);
        return {
            verdicts: all('#table .badge'),
            heading: all('section:not([hidden]) h2'),
            cards: all('section:not([hidden]) h3'),
            arguments: all('section:not([hidden]) .bad tr:nth-child(2) pre'),
            failure: all('#rows .before .failure').join(''),
            uncovered: all('#rows .uncovered'),
            bars: [all('svg .size').length, all('svg .cpu').length >= 2],
        }",
    );
    let expected = json!({
        "verdicts": ["certified", "certified", "refuted"],
        "heading": ["step 3: dead-code refuted"],
        "cards": ["Counterexample: only one side fails", "No derivation"],
        "arguments": ["0", "0"],
        "failure": "divideInteger 100 n",
        "uncovered": ["error {integer}", "error {integer}"],
        "bars": [4, true],
    });
    assert_eq!(opened, expected);

    let marks = "return ['.before .changed', '.after .changed', '.site', '.label']
        .map((selector) => all(`#rows ${selector}`).join(''))";
    browser.run("one('#table [data-section]').click(); await showing(1)");
    assert_eq!(browser.run(marks), json!(["(addInteger 1 2)", "3", "addInteger", "fold"]));
    browser.run("dispatchEvent(new KeyboardEvent('keydown', { key: ']' })); await showing(2)");
    assert_eq!(browser.run(marks), json!(["!two : integer = 2", "", "", "dead-code"]));
    assert_eq!(
        browser.run("one('#next').click(); return all('.row.current .label')")[0],
        "dead-code"
    );
    assert!(browser.complaints.is_empty(), "{:#?}", browser.complaints);
}

#[test]
#[ignore = "needs Chromium"]
fn a_script_is_shown_in_the_display_form_or_as_written() {
    let vault = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/vault");
    let [old, new] = ["plutus.json", "upgrade.json"].map(|it| vault.join(it).display().to_string());
    let command = ["certify", &old, &new, "--observe", "chain", "--samples", "0"];
    let sandbox = Sandbox::with(&[]);
    let mut browser = open(&sandbox, &command, 3);
    let seen = browser.run(
        "await showing(1);
        const failure = () => all('#rows .after .failure').join(' ');
        const [headings, displayed] = [all('.card tr + tr th'), failure()];
        one('#written').click();
        while (!failure()) await new Promise((done) => setTimeout(done, 10));
        return { headings, displayed, written: failure() }",
    );
    assert_eq!(seen["headings"], json!(["subterm", "missing", "on the way", "where"]));
    let text = |form: &str| seen[form].as_str().unwrap();
    assert!(
        text("displayed").contains(" < ") && text("written").contains("lessThanInteger"),
        "{seen}"
    );
    assert!(browser.complaints.is_empty(), "{:#?}", browser.complaints);
}

#[test]
#[ignore = "needs Chromium"]
fn names_and_strings_stay_text() {
    let name = "`</script><img/src=x/onerror=document.title=1>`";
    let text = "</script></pre><!--<script>document.title=1</script><img src=x> &amp; 𝒳";
    let program = |end| format!(r#"\{name} -> force trace "{text}{end}" (force {name} {end})"#);
    let file = "<img src=x>\"&lt;.uplc";
    let paths = [format!("a/{file}"), format!("b/{file}")];
    let sandbox = Sandbox::with(&[(&paths[0], &program(1)), (&paths[1], &program(2))]);
    for command in [["certify", &paths[0], &paths[1]], ["diff", "a", "b"]] {
        let mut browser = open(&sandbox, &command, 1);
        let seen = browser.run(
            "await showing(1);
            return {
                planted: all('img').length + all('script:not([type])').length - 1,
                title: document.title,
                listing: all('#rows .before').join(' '),
                changed: all('#rows .after .changed').at(-1),
                file: all('#files span')[0],
                findings: all('section')[0],
            }",
        );
        let has = |part: &str, wanted: &str| seen[part].as_str().unwrap().contains(wanted);
        assert!(seen["planted"] == 0 && has("title", "refuted"), "{seen:#}");
        assert!(has("listing", name) && has("listing", "</script></pre><!--<script>"), "{seen:#}");
        assert!(has("file", &paths[0]) && has("findings", file), "{seen:#}");
        assert_eq!(seen["changed"], "2");
        assert!(browser.complaints.is_empty(), "{:#?}", browser.complaints);
    }
}

#[test]
#[ignore = "needs Chromium and the corpus"]
fn a_large_trace_is_drawn_only_where_it_is_read() {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let corpus = std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from);
    let (sandbox, source) = (Sandbox::with(&[]), corpus.join("large-pir/guardrail-a.pir"));
    let compiled = sandbox.assay(&["compile", source.to_str().unwrap(), "--trace", "t"]);
    assert_eq!(compiled.code, 0, "{}", compiled.stderr);
    let mut browser = open(&sandbox, &["certify", "t", "--samples", "20"], 0);
    assert!(sandbox.read("page.html").len() < 4 << 20);
    let seen = browser.run(
        "const erase = one('section[data-name=erase]').id;
        location.hash = erase;
        await showing(erase);
        one('#previous').click();
        await frame();
        const last = one('.row.current');
        const { top } = last.getBoundingClientRect();
        return {
            line: Number(last.querySelector('[data-line]').dataset.line),
            inSight: 0 < top && top < innerHeight,
            rows: all('.row').length,
        }",
    );
    assert!(seen["line"].as_u64() > Some(2000) && seen["inSight"] == true, "{seen}");
    assert!(seen["rows"].as_u64() < Some(1000), "{seen}");
    // The first step changes nothing, so all of it is folded away until it is searched.
    let found = browser.run(
        "location.hash = 1;
        await showing(1);
        const folded = all('.row').length;
        Object.assign(one('#find'), { value: 'unsafeRatio' }).oninput();
        one('#previous').click();
        return [folded, all('.row.current')[0].includes('unsafeRatio')]",
    );
    assert_eq!(found, json!([0, true]));
    assert!(browser.complaints.is_empty(), "{:#?}", browser.complaints);
}
