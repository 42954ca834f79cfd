use crate::support::cmltopo;

fn graph(format: &str) -> String {
    cmltopo(&["graph", "testdata/findings/markup.sml", "--format", format], "").stdout
}

#[test]
fn threads_are_joined_to_the_channels_that_they_use() {
    let dot = graph("dot");
    let edges: Vec<&str> =
        dot.lines().map(str::trim).filter(|line| line.contains(" -> ")).collect();
    assert_eq!(edges, ["c1 -> t0", "t1 -> c0", "t2 -> c1", "c0 -> t2"]);
    let many: Vec<bool> = dot
        .lines()
        .filter(|line| line.contains("shape=box"))
        .map(|line| line.contains("may be many"))
        .collect();
    assert_eq!(many, [false, true, false]);
}

#[test]
fn the_users_text_stays_text() {
    assert!(graph("dot").contains(r#"send(<&amp;>,\"</script>\\"#));
    assert!(graph("mermaid").contains("c0([\"#60;#38;#62;<br>fan-in, markup.sml#58;2\"])"));
    assert!(graph("svg").contains("&lt;&amp;&gt;") && !graph("svg").contains("</script"));
    assert_eq!(graph("html").matches("</script").count(), 2);
}
