//! Follows `docs/tutorial.md` as a reader would: saves its files, makes its edits and types its
//! commands. `tests/outside` does so too, with the commands that need SML/NJ.

use std::path::Path;
use std::process::{Command, Stdio};

const PAGE: &str = include_str!("../../docs/tutorial.md");

/// Runs the commands that `is_wanted` admits, and returns how many those were.
pub fn follow(is_wanted: fn(&str) -> bool) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let mut count = 0;
    for block in PAGE.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        let mut examples = Vec::new();
        match language {
            "sml" | "cm" => save(folder.path(), text),
            "diff" => edit(folder.path(), text),
            "console" => examples = typed(text),
            "yaml" => examples = steps_of_workflow(text),
            // `.ci/install` and `.ci/vscode` install the command and the extension.
            "sh" | "json" => {}
            other => panic!("what does a reader do with a block of {other:?}?"),
        }
        for example in examples.iter().filter(|example| is_wanted(example.command)) {
            example.assert_true(folder.path());
            count += 1;
        }
    }
    count
}

/// The comment in a file's first line is its name.
fn save(folder: &Path, text: &str) {
    let name = text.strip_prefix("(* ").unwrap().split(' ').next().unwrap();
    std::fs::write(folder.join(name), text).unwrap();
}

fn edit(folder: &Path, diff: &str) {
    let (name, lines) = diff.strip_prefix("--- ").unwrap().split_once('\n').unwrap();
    let without = |mark: char| -> String {
        let kept = lines.split_inclusive('\n').filter(|line| !line.starts_with(mark));
        kept.map(|line| &line[1..]).collect()
    };
    let (before, after) = (without('+'), without('-'));
    let text = std::fs::read_to_string(folder.join(name)).unwrap();
    assert_eq!(text.matches(&before).count(), 1, "{diff}");
    std::fs::write(folder.join(name), text.replace(&before, &after)).unwrap();
}

struct Example<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
    status: i32,
}

/// A command must succeed, unless an `echo $?` after it shows another status.
fn typed(console: &str) -> Vec<Example<'_>> {
    let mut examples: Vec<Example> = Vec::new();
    let mut lines = console.lines();
    while let Some(line) = lines.next() {
        match line.strip_prefix("$ ") {
            Some("echo $?") => {
                examples.last_mut().unwrap().status = lines.next().unwrap().parse().unwrap();
            }
            Some(command) => examples.push(Example { command, shown: Vec::new(), status: 0 }),
            None => examples.last_mut().unwrap().shown.push(line),
        }
    }
    examples
}

fn steps_of_workflow(yaml: &str) -> Vec<Example<'_>> {
    let commands = yaml.lines().filter_map(|line| line.trim().strip_prefix("- run: "));
    let ours = commands.filter(|command| command.starts_with("cmltopo "));
    ours.map(|command| Example { command, shown: vec!["..."], status: 0 }).collect()
}

impl Example<'_> {
    fn assert_true(&self, folder: &Path) {
        let installed = Path::new(env!("CARGO_BIN_EXE_cmltopo")).parent().unwrap();
        let path = format!("{}:{}", installed.display(), std::env::var("PATH").unwrap());
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1; {}", self.command)])
            .env("PATH", path)
            .current_dir(folder)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        let lines: Vec<&str> = printed.trim_end().lines().map(str::trim_end).collect();
        assert!(
            output.status.code() == Some(self.status) && fits(&self.shown, &lines),
            "$ {}\n{printed}{}",
            self.command,
            output.status
        );
    }
}

/// A shown line `...` stands for any number of lines.
pub fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}
