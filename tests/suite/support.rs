use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use cmltopo::{Analysis, Input, Language};
use cmltopo_ir::Program;
use cmltopo_source::File;

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

/// The files of `testdata/<folder>` with this extension; there must be some.
pub fn testdata(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join("testdata").join(folder)).unwrap();
    let mut paths: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|e| e == extension))
        .collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// Each `(* expect: KIND *)` comment with its line.
pub fn expectations(source: &str) -> Vec<(u32, String)> {
    let kind = |line: &str| Some(line.split("(* expect: ").nth(1)?.split(' ').next()?.to_owned());
    source.lines().zip(1..).filter_map(|(line, number)| Some((number, kind(line)?))).collect()
}

/// In the form of `expectations`.
pub fn kinds(analysis: &Analysis) -> Vec<(u32, String)> {
    let kind = |channel: &cmltopo::Channel| {
        if channel.reached { channel.kind.to_string() } else { "unreached".to_owned() }
    };
    analysis.channels.iter().map(|channel| (channel.location.line, kind(channel))).collect()
}

pub fn anf(source: &str) -> Input {
    Input::text("test.anf", Language::Anf, source)
}

pub fn sml(source: &str) -> Input {
    Input::text("test.sml", Language::Sml, source)
}

pub fn read(source: &str) -> Arc<Program> {
    let lowered = cmltopo_anf::read(Arc::new(File::new("test.anf".into(), source.into())));
    lowered.program().cloned().unwrap_or_else(|| panic!("{:?}\n{source}", lowered.diagnostics))
}

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:?}"))
    }
}

/// Runs the command in the repository's root.
pub fn cmltopo(arguments: &[&str], stdin: &str) -> Output {
    cmltopo_in(&root(), arguments, stdin)
}

/// A new folder with these files.
pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

pub fn cmltopo_in(folder: &Path, arguments: &[&str], stdin: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cmltopo"));
    command.args(arguments).current_dir(folder);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command may exit without reading.
    let _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
    let output = child.wait_with_output().unwrap();
    Output {
        status: output.status.code().expect("no signal ends the command"),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Compares what `analyze` tells the user about this Standard ML with a snapshot.
/// `UPDATE_EXPECT=1 cargo test -p cmltopo --test suite` rewrites the snapshots.
pub fn assert_warnings(source: &str, snapshot: expect_test::Expect) {
    let output = cmltopo(&["analyze", "-", "--language", "sml"], source);
    assert_eq!(output.status, 0, "{output:?}");
    snapshot.assert_eq(&output.stderr);
}

/// Whether `kind` claims no fact that `truth` lacks. Both are written as in `expectations`.
pub fn is_as_general(kind: &str, truth: &str) -> bool {
    match (kind, truth) {
        _ if kind == truth => true,
        ("unreached", _) => false,
        ("many-to-many", _) | (_, "unreached" | "one-shot") => true,
        ("fan-in" | "fan-out", "one-to-one") => true,
        _ => false,
    }
}
