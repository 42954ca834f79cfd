//! Copies of projects, as far as they can be judged without a compiler.

use std::fs;
use std::path::Path;

use cmltopo::{Input, Language};
use cmltopo_copy::{CopyError, ProjectCopy, Runtime, Written};

const RUNTIME: Runtime<'_> = Runtime { sources: &[], libraries: &[], utilities: None };

/// Wraps every call of a function of CML.
fn copied(input: &Input, folder: &Path) -> Result<Written, CopyError> {
    let workspace = input.copyable_workspace().unwrap();
    let mut copy = ProjectCopy::new(workspace.lowering())?;
    for (site, callee) in copy.callees() {
        if let Some(name) = callee.name {
            copy.wrap(site, name);
        }
    }
    copy.write(folder, &RUNTIME)
}

fn sml(name: &str, text: &str) -> Input {
    Input::text(name, Language::Sml, text)
}

#[test]
fn only_the_calls_change_and_every_line_stays() {
    let folder = tempfile::tempdir().unwrap();
    let text = "open CML infix !! val op !! = send\r\nval c = channel ()\nval _ = c\n!!\n1 (* recv *)\nfun recv x = x val _ = recv c";
    copied(&sml("a.sml", text), folder.path()).unwrap();
    assert_eq!(
        fs::read_to_string(folder.path().join("a.sml")).unwrap(),
        "open CML infix !! val op !! = send\r\nval c = (channel channel) ()\nval _ = ((send (op !! )) (c\n,\n1)) (* recv *)\nfun recv x = x val _ = recv c"
    );
}

#[test]
fn a_site_that_calls_the_library_in_only_some_applications_has_no_name() {
    let text = "functor F (val channel : unit -> int CML.chan) = struct val c = channel () end
        structure A = F (val channel = CML.channel) structure B = F (fun channel () = A.c)";
    let workspace = sml("a.sml", text).copyable_workspace().unwrap();
    let callees = ProjectCopy::new(workspace.lowering()).unwrap().callees();
    assert_eq!(callees.iter().map(|(_, callee)| callee.name).collect::<Vec<_>>(), [None]);
}

#[test]
fn only_an_earlier_copy_is_written_over() {
    let top = tempfile::tempdir().unwrap();
    let (folder, input) = (top.path().join("new/copy"), sml("a.sml", "val x = 1"));
    let refusal = |input: &Input, folder: &Path| copied(input, folder).err().unwrap().to_string();
    copied(&input, &folder).unwrap();
    fs::write(folder.join("notes.sml"), "mine").unwrap();
    copied(&sml("b.sml", "val x = 2"), &folder).unwrap();
    assert!(!folder.join("a.sml").exists() && folder.join("b.sml").exists());

    assert!(refusal(&sml("notes.sml", "val x = 3"), &folder).contains("did not write it"));
    assert!(refusal(&input, top.path()).contains("did not make it"));
    assert!(refusal(&input, &folder.join("notes.sml")).contains("is no folder"));
    assert!(refusal(&Input::path(folder.join("b.sml")), &folder).contains("files of the input"));
    assert_eq!(fs::read_to_string(folder.join("notes.sml")).unwrap(), "mine");
    assert_eq!(fs::read_to_string(folder.join("b.sml")).unwrap(), "val x = 2");
    assert!(
        refusal(&Input::text("a.anf", Language::Anf, "let u = () in u"), &folder)
            .contains("only Standard ML")
    );
}

#[test]
fn what_cannot_be_rewritten_is_named() {
    let top = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("a.cm", "Group is $/gui.cm a.lex"),
        ("a.lex", ""),
        ("b.mlb", "one.sml local two.sml in end uses.sml"),
        ("one.sml", "val x = 1"),
        ("two.sml", "val x = 2"),
        ("uses.sml", "val y = x"),
    ] {
        fs::write(top.path().join(name), text).unwrap();
    }
    let input = Input::paths(["a.cm", "b.mlb"].map(|name| top.path().join(name)));
    let written = copied(&input, &top.path().join("copy")).unwrap();
    let expected = ["--anchor gui.cm=FOLDER", "yet to generate", "so `x` means its last"];
    assert_eq!(written.diagnostics.len(), expected.len(), "{:?}", written.diagnostics);
    for (diagnostic, words) in written.diagnostics.iter().zip(expected) {
        assert!(diagnostic.message.contains(words), "{diagnostic:?}");
    }
    assert!(top.path().join("copy/a.lex").exists());
}
