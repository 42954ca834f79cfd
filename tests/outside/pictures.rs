//! The pictures, in the programs that show them.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use crate::support::cmltopo;

/// The sample, under a name with markup in it too.
fn graph(folder: &std::path::Path, format: &str) -> String {
    let path = folder.join("<b>\"it's\".sml");
    std::fs::copy(crate::support::root().join("testdata/findings/markup.sml"), &path).unwrap();
    cmltopo(&["graph", path.to_str().unwrap(), "--format", format], "").stdout
}

fn in_chromium(folder: &std::path::Path, name: &str, content: &str) -> String {
    std::fs::write(folder.join(name), content).unwrap();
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
        .arg(folder.join(name))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_page_explains_and_filters_and_runs_none_of_the_source() {
    let steps = r##"<script>
        const shown = () => document.querySelectorAll("g:not(.hidden)").length;
        const found = [document.title.endsWith(`<b>"it's".sml`), document.querySelector("b"), shown()];
        document.getElementById("c0").dispatchEvent(new Event("click"));
        const details = document.getElementById("details").textContent;
        found.push(...["<&> is fan-in", "a spawn separates them", 'document.title = "broken"'].map((text) => details.includes(text)));
        document.querySelector("input[value=fan-in]").click();
        found.push(shown(), document.getElementById("count").value);
        document.body.textContent = JSON.stringify(found);
    </script>"##;
    let folder = tempfile::tempdir().unwrap();
    let page = in_chromium(folder.path(), "page.html", &(graph(folder.path(), "html") + steps));
    assert!(page.contains(r#"<body>[true,null,6,true,true,true,3,"1 of 2 channels"]"#), "{page}");
}

#[test]
fn the_svg_is_well_formed() {
    let folder = tempfile::tempdir().unwrap();
    let parsed = in_chromium(folder.path(), "picture.svg", &graph(folder.path(), "svg"));
    assert!(parsed.contains("receiving threads") && !parsed.contains("parsererror"), "{parsed}");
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
