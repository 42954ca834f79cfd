//! The manual and the built-in help are true.

use std::path::PathBuf;

use crate::support::{cmltopo, root};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = root()
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "md");
    docs.chain([root().join("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

#[test]
fn each_command_shown_works_and_prints_what_is_shown() {
    let mut count = 0;
    for (path, page) in pages() {
        for example in
            blocks(&page, "console").into_iter().flat_map(|block| block.split("$ ").skip(1))
        {
            let (command, shown) = example.split_once('\n').unwrap();
            let arguments = command
                .strip_prefix("cmltopo ")
                .or(command.strip_prefix("cargo run -q -- "))
                .unwrap();
            let output = cmltopo(&crate::usage::words(arguments), "");
            assert!(
                output.status == 0
                    && (shown.is_empty() || output.stdout.trim_end() == shown.trim_end()),
                "{path:?}: {command}\n{}{}",
                output.stdout,
                output.stderr
            );
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn each_program_shown_is_read() {
    let mut count = 0;
    for (path, page) in pages() {
        for (language, program) in ["sml", "mcml", "ca", "fib"].into_iter().flat_map(|language| {
            blocks(&page, language).into_iter().map(move |block| (language, block))
        }) {
            assert_eq!(
                cmltopo(&["lower", "-", "--language", language], program).status,
                0,
                "{path:?}: {program}"
            );
            count += 1;
        }
    }
    assert!(count > 3);
}

#[test]
fn each_link_leads_somewhere_and_the_picture_is_current() {
    for (path, page) in pages() {
        for target in page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|target| target.contains(".md") || target.contains(".svg"))
        {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let text = std::fs::read_to_string(path.with_file_name(file))
                .unwrap_or_else(|_| panic!("{path:?}: {target}"));
            let mut headings = text
                .lines()
                .filter(|line| line.starts_with('#'))
                .map(|line| line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-"));
            assert!(
                heading.is_empty() || headings.any(|each| each == heading),
                "{path:?}: {target}"
            );
        }
    }
    let picture = cmltopo(&["graph", "testdata/anf/five_kinds.anf", "--format", "svg"], "").stdout;
    assert_eq!(picture, std::fs::read_to_string(root().join("docs/topology.svg")).unwrap());
}

#[test]
fn every_command_has_an_example_a_section_and_completions() {
    let (help, page) = (cmltopo(&["--help"], "").stdout, cmltopo(&["man"], "").stdout);
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|&command| command != "help").collect();
    assert_eq!(commands.len(), 12);
    let scripts = ["bash", "zsh", "fish"].map(|shell| cmltopo(&["completions", shell], "").stdout);
    for command in commands {
        assert!(cmltopo(&[command, "--help"], "").stdout.contains("Example"), "{command}");
        assert!(
            page.contains(&format!("CMLTOPO {}", command.to_uppercase()))
                && scripts.iter().all(|script| script.contains(command)),
            "{command}"
        );
    }
    assert_eq!(
        cmltopo(&["--version"], "").stdout,
        format!("cmltopo {}\n", env!("CARGO_PKG_VERSION"))
    );
}
