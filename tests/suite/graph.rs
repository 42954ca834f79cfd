use std::collections::BTreeSet;

use cmltopo::{GraphFormat, Input};
use serde_json::Value;

use crate::support::{cmltopo, sml, testdata};

fn graph(format: &str) -> String {
    cmltopo(&["graph", "testdata/findings/markup.sml", "--format", format], "").stdout
}

/// The id and the two lines of each box.
fn boxes(dot: &str) -> Vec<[&str; 3]> {
    let labelled = dot.lines().filter_map(|line| line.trim().split_once("label=\""));
    let parts = labelled.map(|(start, label)| {
        let (title, detail) = label.strip_suffix("\"]").unwrap().rsplit_once("\\n").unwrap();
        [start.split(' ').next().unwrap(), title, detail]
    });
    parts.collect()
}

fn edges(dot: &str) -> Vec<(&str, &str)> {
    let lines = dot.lines().filter(|line| !line.contains("label="));
    lines.filter_map(|line| line.trim().split_once(" -> ")).collect()
}

/// Each thread as `NAME:LINE`, with `*` if it may be many, and then `!sent` and `?received`.
fn threads(source: &str) -> Vec<String> {
    let dot = cmltopo::graph(&sml(&format!("open CML {source}")), GraphFormat::Dot).unwrap();
    let (boxes, edges) = (boxes(&dot), edges(&dot));
    let title = |id: &str| boxes.iter().find(|each| each[0] == id).unwrap()[1];
    let describe = |&[id, name, detail]: &[&str; 3]| {
        let line = detail
            .replace(", test.sml", "")
            .replace("in ", " in ")
            .replace("test.sml", "")
            .replace(", may be many", "*");
        let mut text = format!("{name}{}", line.replace("the first thread", ""));
        for &(from, to) in &edges {
            if from == id {
                text += &format!(" !{}", title(to));
            } else if to == id {
                text += &format!(" ?{}", title(from));
            }
        }
        text
    };
    boxes.iter().filter(|each| each[0].starts_with('t')).map(describe).collect()
}

fn data_of(page: &str) -> Value {
    let json = page.split_once(r#"type="application/json">"#).unwrap().1;
    serde_json::from_str(json.split_once("</script>").unwrap().0).unwrap()
}

fn page(source: &str) -> Value {
    data_of(&cmltopo::graph(&sml(source), GraphFormat::Html).unwrap())
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn scenes(data: &Value) -> Vec<&str> {
    list(&data["scenes"]).iter().map(|scene| scene["id"].as_str().unwrap()).collect()
}

fn thing<'a>(data: &'a Value, spot: &Value) -> &'a Value {
    &data["things"][spot[0].as_u64().unwrap() as usize]
}

/// A chain of structures, each with a thread that passes on what the one before sends.
fn chain(length: usize) -> String {
    let stage = |rank: usize| {
        format!(
            "structure S{rank} = struct val out : int CML.chan = CML.channel ()
               fun pass () = (CML.send (out, CML.recv S{}.out); pass ())
               val _ = CML.spawn pass end\n",
            rank - 1
        )
    };
    let first = "structure S0 = struct val out : int CML.chan = CML.channel ()
        val _ = CML.spawn (fn () => CML.send (out, 0)) end\n";
    let stages: String = (1..=length).map(stage).collect();
    format!("{first}{stages}val _ = CML.recv S{length}.out")
}

#[test]
fn threads_are_joined_to_the_channels_that_they_use() {
    let dot = graph("dot");
    assert_eq!(edges(&dot), [("c1", "t0"), ("t1", "c0"), ("t2", "c1"), ("c0", "t2")]);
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

#[test]
fn a_thread_is_named_by_the_function_that_it_runs() {
    let source = "val c : int chan = channel ()
        fun count n = (send (c, n); count (n + 1)) fun once n () = send (c, n) fun first () = 0
        val _ = spawn (fn () => count (first ()))
        val _ = spawnc count 0
        val _ = spawn (once 1)
        val _ = spawn (fn () => (send (c, 0); count 1))
        val _ = spawn (fn () => send (c, first ()))
        val _ = spawn (fn () => (once 1 (); once 2 ()))
        val _ = spawn (fn () => ())
        val _ = RunCML.doit (let fun main () = ignore (recv c) in main end, NONE)";
    let expected = [
        "count:3 !c",
        "count:4 !c",
        "once:5 !c",
        "count:6 !c",
        "fn () => send (c, first ()):7 !c",
        "fn () => (once 1 (); once 2 ()):8 !c",
        "fn () => ():9",
        "main:10 ?c",
    ];
    assert_eq!(threads(source), expected);
}

#[test]
fn each_use_of_a_wrapper_has_its_own_box() {
    let wrappers = [
        "fun start (_, f) = spawn f",
        "fun start (name, f) = let fun run () = f () handle _ => print name in spawn run end",
        "fun named _ f = spawn (fn () => f ()) fun start (name, f) = named name f",
        "fun inner {work} = spawn work fun start (_, f) = inner {work = fn () => f ()}",
        "fun guarded f () = f () handle _ => () fun start (_, f) = spawn (guarded f)",
        "fun run f = f () handle _ => () fun start (_, f) = spawnc run f",
        "fun start (_, f) = let fun again () = (f (); again ()) in spawn again end",
    ];
    for wrapper in wrappers {
        let source = format!(
            "val c : int chan = channel () {wrapper}
            fun give () = send (c, 1) fun take () = ignore (recv c)
            val _ = start (\"a\", give)
            val _ = start (\"b\", take)
            val _ = start (\"c\", take)"
        );
        assert_eq!(threads(&source), ["give:3 !c", "take:4 ?c", "take:5 ?c"], "{wrapper}");
    }
}

#[test]
fn a_thread_also_does_what_its_wrapper_does() {
    // It makes a channel, so its uses share one copy, and the analysis cannot count their threads.
    let source = "val c : int chan = channel () val log : int chan = channel ()
        fun start f = let val ended = channel () in
          spawn (fn () => (send (log, 0); f (); send (ended, ()))); ended end
        fun give () = send (c, 1) fun take () = ignore (recv c)
        val a = start give
        val b = start take
        val _ = (recv log; recv log; recv a; recv b)";
    let found = threads(source);
    let found: Vec<String> = found.iter().map(|thread| thread.replace('*', "")).collect();
    assert_eq!(found, ["top level ?log ?ended", "give:5 !c !log !ended", "take:6 !log !ended ?c"]);
}

#[test]
fn one_thread_that_runs_several_functions_in_turn_has_one_box() {
    let source = "val c : int chan = channel () val d : int chan = channel ()
        fun onC () = send (c, 1) fun onD () = send (d, 1) val next = ref onC
        fun forever f = let fun again () = (f (); again ()) in spawn again end
        fun both () = forever (fn () => !next ())
        val _ = (both (); recv c; next := onD; recv d)";
    assert_eq!(threads(source), ["top level ?c ?d", "fn () => !next () in both:4 !c !d"]);
}

#[test]
fn a_server_with_a_callback_is_no_wrapper() {
    let source = "val c : int chan = channel () val d : int chan = channel ()
        fun listen f = let fun loop () = (f (recv c); loop ()) in spawn loop end
        fun tell n = send (d, n) val _ = listen tell
        val _ = (send (c, 1); recv d)";
    assert_eq!(threads(source), ["top level !c ?d", "loop:2 !d ?c"]);
}

#[test]
fn names_are_qualified_by_structure_and_then_by_function() {
    let source = "structure A = struct
          val c : int CML.chan = CML.channel ()
          structure In = struct val c : int CML.chan = CML.channel () end
          fun f () = let val r : int CML.chan = CML.channel () in () end
          fun g () = let val r : int Mailbox.mbox = Mailbox.mailbox () in () end
        end and B = struct local val c : int CML.chan = CML.channel () in end end
        functor F () = struct val c : int CML.chan = CML.channel () val c = SyncVar.mVarInit 0 end
        structure C = F ()
        val c : int CML.chan = CML.channel ()";
    let data = page(source);
    let channels = list(&data["things"]).iter().filter(|thing| thing["sort"] == "channel");
    let (titles, ids): (Vec<&Value>, Vec<&Value>) =
        channels.map(|thing| (&thing["title"], &thing["id"])).unzip();
    let expected = ["A.c", "A.In.c", "A.f.r", "A.g.r (mailbox)", "B.c", "F.c", "F.c (mvar)", "c"];
    assert_eq!(titles, expected);
    assert_eq!(ids, ["A.c", "A.In.c", "A.f.r", "A.g.r", "B.c", "F.c", "F.c~2", "c"]);
}

#[test]
fn every_channel_with_a_site_has_an_arrow() {
    for path in ["sml", "idioms", "buffers", "wrappers"].iter().flat_map(|it| testdata(it, "sml")) {
        let input = Input::path(&path);
        let analysis = cmltopo::analyze(&input).unwrap();
        let mut channels: Vec<_> = analysis.channels.iter().chain(&analysis.buffers).collect();
        channels.sort_by_key(|channel| (channel.location.line, channel.location.column));
        let dot = cmltopo::graph(&input, GraphFormat::Dot).unwrap();
        let (starts, ends): (BTreeSet<&str>, BTreeSet<&str>) = edges(&dot).into_iter().unzip();
        for (rank, channel) in channels.iter().enumerate() {
            let id = format!("c{rank}");
            assert!(channel.sends.is_empty() || ends.contains(&*id), "{}", channel.location);
            assert!(channel.receives.is_empty() || starts.contains(&*id), "{}", channel.location);
        }
    }
}

#[test]
fn only_a_program_of_some_size_opens_on_its_modules() {
    assert_eq!(scenes(&page("val x = 1")), ["whole"]);
    assert_eq!(scenes(&data_of(&graph("html"))), ["whole"]);
    assert_eq!(scenes(&page(&chain(3))), ["whole", "modules"]);
    assert_eq!(scenes(&page(&chain(20))), ["modules", "whole"]);
}

/// No two boxes of a view overlap, and each lies inside it.
fn assert_tidy(view: &Value) {
    let number = |value: &Value| value.as_i64().unwrap();
    let sides = |spot: &Value| {
        [1, 2].map(|at| number(&spot[at])..number(&spot[at]) + number(&spot[at + 2]))
    };
    let boxes: Vec<_> = list(&view["boxes"]).iter().map(sides).collect();
    for (rank, [x, y]) in boxes.iter().enumerate() {
        assert!(x.start >= 0 && x.end <= number(&view["size"][0]));
        assert!(y.start >= 0 && y.end <= number(&view["size"][1]));
        for [u, v] in &boxes[..rank] {
            assert!(x.end <= u.start || u.end <= x.start || y.end <= v.start || v.end <= y.start);
        }
    }
}

#[test]
fn a_thread_with_a_thousand_channels_keeps_all_its_lines() {
    let client = |rank: usize| {
        format!(
            "val c{rank} : int chan = channel () val _ = spawn (fn () => send (c{rank}, 1))
             val _ = recv c{rank}\n"
        )
    };
    let data = page(&format!("open CML {}", (0..1_000).map(client).collect::<String>()));
    let view = &data["scenes"][0]["view"];
    let routed = list(&view["lines"]).iter().filter(|line| !list(&line[4]).is_empty());
    assert_eq!((list(&view["boxes"]).len(), list(&view["lines"]).len()), (2_001, 2_000));
    assert_eq!(routed.count(), 1_000);
    assert_tidy(view);
}

#[test]
fn the_boxes_of_every_view_keep_apart() {
    let data = page(&chain(20));
    for owner in list(&data["scenes"]).iter().chain(list(&data["things"])) {
        assert_tidy(&owner["view"]);
    }
    assert_eq!(data, page(&chain(20)));
}

#[test]
fn many_modules_stand_in_the_frames_of_their_folders() {
    let root = tempfile::tempdir().unwrap();
    let mut arguments = vec!["graph".to_owned(), "--format=html".to_owned()];
    for (rank, text) in chain(19).split_inclusive("end\n").enumerate() {
        let folder = root.path().join(if rank < 10 { "early" } else { "late/../later" });
        std::fs::create_dir_all(root.path().join("late")).unwrap();
        std::fs::create_dir_all(&folder).unwrap();
        let file = folder.join(format!("{rank}.sml"));
        std::fs::write(&file, text).unwrap();
        arguments.push(file.to_str().unwrap().to_owned());
    }
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let data = data_of(&cmltopo(&arguments, "").stdout);
    let view = &data["scenes"][0]["view"];
    let title =
        |end: &Value| &thing(&data, &view["boxes"][end.as_u64().unwrap() as usize])["title"];
    let (loose, routed): (Vec<&Value>, Vec<&Value>) =
        list(&view["lines"]).iter().partition(|line| list(&line[4]).is_empty());
    let routed: Vec<[&Value; 2]> = routed.iter().map(|it| [title(&it[0]), title(&it[1])]).collect();
    assert_eq!(routed, [["early/", "later/"], ["later/", "top level"]]);
    assert_eq!(loose.len(), 20);
}
