//! Mailboxes, ivars, mvars and multicast channels, wherever channels are shown.

use cmltopo::{Channel, CheckOptions, GraphFormat, Input, Site};
use expect_test::expect;

use crate::support::{cmltopo, expectations, sml, testdata};

const ONE_OF_EACH: &str = "\
val inbox = Mailbox.mailbox ()
val {answer} = {answer = SyncVar.iVar ()}
val lock = SyncVar.mVarInit ()
val news = Multicast.mChannel ()
val reader = Multicast.port news
val wire = CML.channel ()
fun work n = (Mailbox.send (inbox, n); CML.send (wire, ()))
val _ = (CML.spawnc work 1, CML.spawnc work 2)
val _ = (CML.recv wire; CML.recv wire; SyncVar.iPut (answer, Mailbox.recv inbox))
val _ = Multicast.multicast (news, SyncVar.iGet answer)
val _ = (Multicast.recv reader; SyncVar.mTake lock; SyncVar.mPut (lock, ()))
";

fn run(command: &str, arguments: &[&str], source: &str) -> crate::support::Output {
    cmltopo(&[&[command, "-"], arguments, &["--language", "sml"]].concat(), source)
}

#[test]
fn each_buffer_has_the_expected_kind_and_no_run_contradicts_it() {
    for path in testdata("buffers", "sml") {
        let analysis = cmltopo::analyze(&Input::path(&path)).unwrap();
        let kind = |buffer: &Channel| (buffer.location.line, cmltopo_report::verdict(buffer));
        let kinds: Vec<_> = analysis.buffers.iter().map(kind).collect();
        assert_eq!(kinds, expectations(&std::fs::read_to_string(&path).unwrap()), "{path:?}");
        assert_eq!((analysis.channels, analysis.diagnostics), (vec![], vec![]), "{path:?}");
        let mut options = CheckOptions::default();
        (options.max_exhaustive, options.schedules) = (0, 20);
        assert!(!cmltopo::check(&Input::path(&path), &options).unwrap().has_findings(), "{path:?}");
    }
}

#[test]
fn the_table_lists_buffers_below_channels() {
    expect![[r#"
        channel  kind    place         sends  receives
        wire     fan-in  <stdin>:6:12      1         2

        buffer  kind        place         sends  receives  type
        inbox   fan-in      <stdin>:1:13      1         1  mailbox
        answer  one-shot    <stdin>:2:26      1         1  ivar
        lock    one-to-one  <stdin>:3:12      2         1  mvar
        news    one-shot    <stdin>:4:12      1         1  multicast

        1 channel: 1 fan-in
        1 mailbox: 1 fan-in
        1 ivar: 1 one-shot
        1 mvar: 1 one-to-one
        1 multicast channel: 1 one-shot
    "#]]
    .assert_eq(&run("analyze", &[], ONE_OF_EACH).stdout);
}

#[test]
fn json_keeps_buffers_apart_from_channels() {
    let json = run("analyze", &["--format", "json"], ONE_OF_EACH).json();
    let types: Vec<_> = json["buffers"].as_array().unwrap().iter().map(|it| &it["type"]).collect();
    assert_eq!(types, ["mailbox", "ivar", "mvar", "multicast"]);
    let [wire] = &json["channels"].as_array().unwrap()[..] else { panic!("{json}") };
    assert!(wire.get("type").is_none());
    assert!(wire.as_object().unwrap().keys().all(|field| json["buffers"][0].get(field).is_some()));
    assert_eq!(cmltopo::specialize(&sml(ONE_OF_EACH)).unwrap().channels.len(), 1);
}

#[test]
fn the_sites_of_a_multicast_channel_are_its_multicasts_and_the_receives_on_its_ports() {
    let path = testdata("buffers", "sml").pop().unwrap();
    let buffers = cmltopo::analyze(&Input::path(path)).unwrap().buffers;
    let lines = |sites: &[Site]| sites.iter().map(|site| site.location.line).collect::<Vec<_>>();
    let news = &buffers[0];
    assert_eq!((lines(&news.sends), lines(&news.receives)), (vec![7, 7], vec![6, 7]));
    assert!(buffers.iter().all(|buffer| !buffer.in_choice && !buffer.polled));
}

#[test]
fn the_librarys_own_buffers_are_not_reported() {
    let source = "
        val {call, entryEvt} = SimpleRPC.mkRPC (fn n => n + 1)
        val _ = CML.spawn (fn () => CML.sync entryEvt)
        val _ = Barrier.wait (Barrier.enroll (Barrier.barrier (fn n => n) (call 1)))
        val _ = #setFn (CML.newThreadFlag ()) true
        val _ = TextIO.inputLine (TextIO.openString \"line\")";
    assert_eq!(cmltopo::analyze(&sml(source)).unwrap().buffers, []);
}

#[test]
fn a_buffer_that_unseen_code_has_promises_nothing() {
    let source = "
        val (box, news) = (Mailbox.mailbox (), Multicast.mChannel ())
        val _ = Mystery.take (box, Multicast.port news)
        val _ = Mailbox.recv box";
    let analysis = cmltopo::analyze(&sml(source)).unwrap();
    let facts = |it: &Channel| (it.escapes, it.single_sender || it.single_receiver);
    assert_eq!(analysis.buffers.iter().map(facts).collect::<Vec<_>>(), [(true, false); 2]);
    assert!(analysis.diagnostics.iter().all(|each| each.code == "unknown-name"));
}

#[test]
fn a_buffer_is_explained_in_its_own_words() {
    expect![[r#"
        note: the mvar `lock` is one-to-one: neither its writes nor its reads compete
           ┌─ <stdin>:3:12
           │
         3 │ val lock = SyncVar.mVarInit ()
           │            ^^^^^^^^^^^^^^^^^^^
           │            │
           │            created here
           │            write
           ·
        11 │ val _ = (Multicast.recv reader; SyncVar.mTake lock; SyncVar.mPut (lock, ()))
           │                                 ------------------  ----------------------- write
           │                                 │                    
           │                                 read

        help: not proved: one_shot; there may be a second write
           ┌─ <stdin>:3:12
           │
         3 │ val lock = SyncVar.mVarInit ()
           │            ^^^^^^^^^^^^^^^^^^^ one write
           ·
        11 │ val _ = (Multicast.recv reader; SyncVar.mTake lock; SyncVar.mPut (lock, ()))
           │                                                     ----------------------- a later one

    "#]]
    .assert_eq(&run("explain", &["lock"], ONE_OF_EACH).stdout);
}

#[test]
fn pictures_and_sarif_give_the_type() {
    let dot = cmltopo::graph(&sml(ONE_OF_EACH), GraphFormat::Dot).unwrap();
    for part in ["inbox (mailbox)\\nfan-in", "news (multicast)", "t1 -> c0", "c0 -> t0", "c3 -> t0"]
    {
        assert!(dot.contains(part), "{part} in {dot}");
    }
    let log = run("analyze", &["--format", "sarif"], ONE_OF_EACH).json();
    let inbox = &log["runs"][0]["results"][1]["properties"];
    assert_eq!([&inbox["name"], &inbox["type"], &inbox["kind"]], ["inbox", "mailbox", "fan-in"]);
}

#[test]
fn a_buffers_kind_can_be_asserted() {
    let status = |kind: &str| {
        let source = ONE_OF_EACH.replacen('\n', &format!(" (* cmltopo: {kind} *)\n"), 1);
        run("analyze", &[], &source).status
    };
    assert_eq!([status("fan-in"), status("fan-out")], [0, 1]);
}

#[test]
fn code_whose_buffers_wait_for_a_caller_is_a_library_but_can_still_be_checked() {
    let server = "
        val lines = Mailbox.mailbox ()
        fun loop () = (print (Mailbox.recv lines); loop ())
        val _ = CML.spawn loop
        fun log line = Mailbox.send (lines, line)";
    let codes = |source: &str| -> Vec<&str> {
        cmltopo::analyze(&sml(source)).unwrap().diagnostics.iter().map(|each| each.code).collect()
    };
    assert_eq!(codes(server), ["library"]);
    assert!(codes(&format!("{server} val _ = log \"hello\"")).is_empty());
    assert!(cmltopo::check(&sml(server), &CheckOptions::default()).unwrap().sound);
    let never_started = "fun main () = RunCML.doit (fn () => SyncVar.iGet (SyncVar.iVar ()), NONE)";
    let started = run("check", &[], never_started);
    assert!(started.status == 1 && started.stdout.contains("1 deadlock"), "{started:?}");
}
