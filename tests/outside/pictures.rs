//! The pictures, in the programs that show them.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::cmltopo;

/// The sample, under a name with markup in it too.
fn graph(folder: &std::path::Path, format: &str) -> String {
    let path = folder.join("<b>\"it's\".sml");
    std::fs::copy(crate::support::root().join("testdata/findings/markup.sml"), &path).unwrap();
    cmltopo(&["graph", path.to_str().unwrap(), "--format", format], "").stdout
}

/// `url` is the name of a file, and perhaps a fragment.
fn in_chromium(folder: &std::path::Path, url: &str, content: &str) -> String {
    std::fs::write(folder.join(url.split('#').next().unwrap()), content).unwrap();
    let mut chromium = Command::new("timeout");
    chromium.args([
        "90",
        "chromium",
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    // Chromium's sandbox refuses to start as root.
    chromium.args((folder.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    let output = chromium
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .arg("--virtual-time-budget=10000")
        .arg(format!("file://{}/{url}", folder.display()))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn shop() -> String {
    let anchor = "services.cm=testdata/pictures/services";
    cmltopo(&["graph", "testdata/pictures/shop", "--anchor", anchor, "--format", "html"], "").stdout
}

/// What the `steps` have given to `see`, in the page as it is opened with this fragment.
fn seen_in(page: &str, fragment: &str, steps: &str) -> Value {
    let (folder, tools) = (tempfile::tempdir().unwrap(), include_str!("pictures.js"));
    let script = format!("<script type=module>{tools} report(async () => {{ {steps} }});</script>");
    let dom =
        in_chromium(folder.path(), &format!("page.html{fragment}"), &(page.to_owned() + &script));
    let body = dom.split_once("<body>").and_then(|(_, rest)| rest.split_once("</body>"));
    serde_json::from_str(body.unwrap().0).unwrap_or_else(|_| panic!("{dom}"))
}

#[test]
fn the_page_explains_and_filters_and_runs_none_of_the_source() {
    let steps = r##"
        see(document.title.endsWith(`<b>"it's".sml`), $("b"), ids().length);
        click(box("<&>"));
        const details = $("#details").textContent;
        see(heading(), ["spawn separates them", '= "broken"'].every((it) => details.includes(it)));
        see(ids().length, ids(".chosen"), ids(".lit").length, $("b"));
        $("input[value=fan-in]").click();
        see(ids(".filtered"), $("#count").value, location.hash);"##;
    let folder = tempfile::tempdir().unwrap();
    let seen = seen_in(&graph(folder.path(), "html"), "", steps);
    let fragment = "#view=whole&channel=%3C%26%3E&hide=fan-in";
    let expected = json!([
        true,
        null,
        5,
        "<&> is fan-in",
        true,
        5,
        ["<&>"],
        3,
        null,
        ["<&>"],
        "1 of 2 channels",
        fragment
    ]);
    assert_eq!(seen, expected);
}

#[test]
fn one_goes_into_a_module_and_a_channel_and_back() {
    let steps = r##"
        see(ids(".own"), ids(".library"));
        click(box("Stock"));
        see(location.hash, ids(":not(.guest)"), ids(".guest"));
        click(box("Stock.requests"));
        see(location.hash, heading(), ids(), $("#trail span").textContent);
        await back();
        see(heading());
        await back();
        see(heading());"##;
    let expected = json!([
        ["Counter", "Main", "Stock"],
        ["Ids", "Log"],
        "#module=Stock",
        ["Stock.answer", "Stock.requests", "Stock.serve"],
        ["Counter.clerk", "Counter.clerk~2"],
        "#channel=Stock.requests",
        "Stock.requests is fan-in",
        ["Counter.clerk", "Counter.clerk~2", "Stock.requests", "Stock.serve"],
        "Your modules › Stock › requests",
        "Stock",
        "Your modules"
    ]);
    assert_eq!(seen_in(&shop(), "#view=own", steps), expected);
}

#[test]
fn a_link_keeps_the_choice_and_the_keyboard_needs_no_history() {
    let steps = r##"
        history.pushState = () => { throw new DOMException("no history", "SecurityError"); };
        see(heading(), ids(".chosen"), $("input[value=one-shot]").checked);
        press("Escape");
        see(heading());
        box("Log.write").focus();
        press("Enter");
        see(heading(), document.activeElement.id);
        const fitted = camera().a;
        press("+");
        const [zoomed, left] = [camera().a, camera().e];
        press("ArrowRight");
        see(zoomed > fitted, camera().e < left);
        press("0");
        see(camera().a === fitted);
        press("/");
        see(document.activeElement.id, search("no such name"), search("REQUESTS"));
        press("Enter");
        see(heading());"##;
    let expected = json!([
        "Log.lines (mailbox) is fan-in",
        ["Log.lines"],
        false,
        "Log",
        "Log.write",
        "picture",
        true,
        true,
        true,
        "search",
        [],
        ["Stock.requests", "Counter.requests"],
        "Stock.requests is fan-in"
    ]);
    assert_eq!(seen_in(&shop(), "#channel=Log.lines&hide=one-shot", steps), expected);
}

#[test]
fn the_svg_is_well_formed() {
    let folder = tempfile::tempdir().unwrap();
    let parsed = in_chromium(folder.path(), "picture.svg", &graph(folder.path(), "svg"));
    assert!(parsed.contains("&lt;&amp;&gt;</text>") && !parsed.contains("parsererror"), "{parsed}");
}

#[test]
fn graphviz_shows_the_labels_as_they_are() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("graph.dot"), graph(folder.path(), "dot")).unwrap();
    let output = Command::new("dot")
        .args(["-Tsvg", "graph.dot"])
        .current_dir(folder.path())
        .output()
        .unwrap();
    let picture = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.stderr.is_empty()
            && picture.contains(">&lt;&amp;&gt;</text>")
            && picture.contains(r"&lt;/script&gt;\"),
        "{output:?}"
    );
}
