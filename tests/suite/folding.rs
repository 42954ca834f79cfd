//! The report is about the user's code.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Output, cmltopo_in, folder_with};
use crate::usage::words;

const KIT: &str = "structure Kit = struct
  val spare : int CML.chan = CML.channel ()
  fun await c = CML.recv c
  fun paint () = (Gui.paint (); Sound.beep ())
end";
const MAIN: &str = "structure Main = struct
  fun beep () = Sound.beep ()
  fun main () = let val mine = CML.channel () in ignore (CML.spawn (fn () => Kit.await mine)) end
  val _ = RunCML.doit (main, NONE)
end";
const FILES: [(&str, &str); 8] = [
    ("kit/cm/kit.cm", "Library structure Kit is ../parts/parts.cm"),
    ("kit/parts/parts.cm", "Group is $cml/cml.cm ../src/kit.sml"),
    ("kit/src/kit.sml", KIT),
    ("kit/kit.mlb", "$(SML_LIB)/cml/cml.mlb src/kit.sml"),
    ("app/main.sml", MAIN),
    ("app/anchored.cm", "Group is $cml/cml.cm $kit/cm/kit.cm main.sml"),
    ("app/both.cm", "Group is $cml/cml.cm $kit/cm/kit.cm ../kit/cm/kit.cm main.sml"),
    ("app/app.mlb", "$(SML_LIB)/cml/cml.mlb $(kit)/kit.mlb main.sml"),
];

fn command(line: &str) -> Output {
    cmltopo_in(folder_with(&FILES).path(), &words(&format!("{line} --anchor kit=kit")), "")
}

fn each(list: &Value, pointer: &str) -> Value {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn a_library_behind_an_anchor_is_one_line() {
    expect![[r#"
        channel  kind      place              sends  receives
        mine     one-shot  app/main.sml:3:32      0         1

        1 channel: 1 one-shot
        Not shown: 1 channel, 2 warnings in the library $kit/cm/kit.cm; pass `--all` to see them.
    "#]]
    .assert_eq(&command("analyze app/anchored.cm").stdout);
    for line in ["analyze app/app.mlb", "check app/anchored.cm", "analyze app/anchored.cm -v"] {
        let (own, all) = (command(line).stdout, command(&format!("{line} --all")).stdout);
        assert!(!own.contains("spare") && own.contains("mine") && own.contains("--all"), "{own}");
        assert!(all.contains("spare") && !all.contains("--all"), "{all}");
    }
    let also_by_path = command("analyze app/both.cm").stdout;
    assert!(also_by_path.contains("spare") && !also_by_path.contains("--all"), "{also_by_path}");
}

#[test]
fn json_keeps_every_channel_and_the_warnings_that_touch_the_users_code() {
    let own = command("analyze app/anchored.cm --format json").json();
    let all = command("analyze app/anchored.cm --format json --all").json();
    assert_eq!(own["channels"], all["channels"]);
    assert_eq!(each(&own["channels"], "/location/library"), json!(["$kit/cm/kit.cm", null]));
    // `Sound` is first met in the library, and the receive there is on the user's channel.
    assert_eq!(each(&own["diagnostics"], "/code"), json!(["unknown-name", "unsent-receive"]));
    let files = json!(["app/main.sml", "kit/src/kit.sml"]);
    assert_eq!(each(&own["diagnostics"], "/location/file"), files);
    assert_eq!(all["diagnostics"].as_array().unwrap().len(), 4);
}

#[test]
fn an_assertion_in_a_library_still_fails() {
    let asserted = KIT.replace("channel ()", "channel () (* cmltopo: one-of-a-kind *)");
    let folder = folder_with(&[&FILES[..], &[("kit/src/kit.sml", &*asserted)]].concat());
    let output = cmltopo_in(folder.path(), &words("analyze app/anchored.cm --anchor kit=kit"), "");
    assert!(output.status == 1 && output.stderr.contains("error[directive]"), "{output:?}");
}

#[test]
fn paths_have_no_dots_and_lead_to_their_files() {
    let folder = folder_with(&FILES);
    std::os::unix::fs::symlink("kit/cm", folder.path().join("link")).unwrap();
    let linked = "Group is $cml/cml.cm ../link/kit.cm main.sml";
    std::fs::write(folder.path().join("app/linked.cm"), linked).unwrap();
    for (inside, project) in [
        ("", "app/both.cm"),
        ("", "kit/../app/both.cm"),
        ("app", "linked.cm"),
        ("", "app/linked.cm"),
    ] {
        let here = folder.path().join(inside);
        let line = format!("analyze {project} --anchor kit=kit --format json");
        let output = cmltopo_in(&here, &words(&line), "");
        assert!(!output.stdout.contains("..") && !output.stderr.contains(".."), "{output:?}");
        let files = each(&output.json()["channels"], "/location/file");
        let text = |rank: usize| std::fs::read_to_string(here.join(files[rank].as_str().unwrap()));
        assert_eq!([text(0).unwrap(), text(1).unwrap()], [KIT, MAIN]);
    }
}

#[test]
fn the_notes_on_our_limits_are_one() {
    let note = |line: u32| {
        let source = format!("{}val _ = Gui.x", "\n".repeat(line as usize));
        let mut note =
            cmltopo::analyze(&crate::support::sml(&source)).unwrap().diagnostics.remove(0);
        (note.severity, note.code) =
            (cmltopo::Severity::Note, if line == 0 { "library" } else { "budget" });
        note
    };
    let mut one = vec![note(0), note(1)];
    cmltopo_report::fold_limits(&mut one);
    assert_eq!(one, [note(0), note(1)]);
    let mut several = vec![note(1), note(0), note(2), note(3)];
    cmltopo_report::fold_limits(&mut several);
    assert_eq!((several.len(), &several[0], several[1].location.line), (2, &note(0), 2));
    assert!(several[1].message.contains("at 3 places"));
}

#[test]
fn flow_shows_each_of_the_users_names_once() {
    expect![[r#"
        variable  place              may hold (V)
        beep      app/main.sml:2:7   {fun beep@2:7}
        main      app/main.sml:3:7   {fun main@3:7}
        mine      app/main.sml:3:25  {channel mine@3:25}

        channel  place              may carry (C)
        mine     app/main.sml:3:25  {}
    "#]]
    .assert_eq(&command("flow app/anchored.cm").stdout);
    let names = |flags: &str| {
        let output = command(&format!("flow app/anchored.cm --format json {flags}"));
        each(&output.json()["V"], "/name")
    };
    assert_eq!(names(""), json!(["beep", "main", "mine"]));
    assert!(names("--all").as_array().unwrap().contains(&Value::Null));
}
