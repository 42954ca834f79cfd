//! The manual and the built-in help are true.

use std::path::PathBuf;

use cmltopo::Kind;

use crate::support::{cmltopo, root, sml};
use crate::tutorial;

fn page(path: &str) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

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
    // The tutorial's commands depend on each other, so it has a test of its own.
    for (path, page) in pages().into_iter().filter(|(path, _)| !path.ends_with("tutorial.md")) {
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
fn the_readme_opens_with_a_real_program_and_its_warning() {
    let readme = page("README.md");
    let command = blocks(&readme, "sh")[0].lines().next().unwrap();
    let path = command.strip_prefix("cargo run -q -- analyze ").unwrap();
    assert_eq!(blocks(&readme, "sml")[0], page(path));
    let output = cmltopo(&["analyze", path], "");
    assert_eq!(output.status, 0);
    assert_eq!(blocks(&readme, "text")[0].trim_end(), output.stderr.trim_end());
}

#[test]
fn the_tutorial_can_be_followed_without_smlnj() {
    let needs_no_smlnj =
        |command: &str| !command.contains("--compiler smlnj") && !command.contains("sml load.sml");
    assert_eq!(tutorial::follow(needs_no_smlnj), 13);
}

#[test]
fn only_dots_excuse_a_line_of_output() {
    let printed = ["a", "b", "c"];
    assert!(tutorial::fits(&["...", "b", "..."], &printed));
    for shown in [&["a", "b"][..], &["a", "c"], &["...", "b"], &["...", "d", "..."], &[]] {
        assert!(!tutorial::fits(shown, &printed), "{shown:?}");
    }
}

#[test]
fn the_example_of_each_kind_is_proved_and_observed_to_have_it() {
    let page = page("docs/kinds.md");
    for kind in [Kind::OneShot, Kind::OneToOne, Kind::FanIn, Kind::FanOut, Kind::ManyToMany] {
        let section = page.split(&format!("## `{kind}`")).nth(1).unwrap();
        let example = blocks(section, "sml")[0];
        let input = sml(&format!("open CML\n{example}val _ = RunCML.doit (main, NONE)"));
        let analysis = cmltopo::analyze(&input).unwrap();
        assert_eq!(analysis.channels.iter().map(|each| each.kind).collect::<Vec<_>>(), [kind]);
        assert!(analysis.diagnostics.is_empty(), "{kind}: {:?}", analysis.diagnostics);
        let check = cmltopo::check(&input, &Default::default()).unwrap();
        assert_eq!(check.channels[0].observed, Some(kind));
    }
}

#[test]
fn each_file_that_a_recipe_names_exists() {
    let page = page("docs/CONTRIBUTING.md");
    let is_path = |code: &&str| {
        ["crates/", "tests/", "testdata/", ".ci/"].iter().any(|folder| code.starts_with(folder))
    };
    let paths: Vec<&str> = page.split('`').filter(is_path).collect();
    assert!(paths.len() > 30);
    for path in paths {
        assert!(root().join(path).exists(), "{path}");
    }
}

#[test]
fn the_readme_lists_every_page() {
    let readme = page("README.md");
    let table = readme.split("## Manual").nth(1).unwrap();
    for (path, _) in pages().iter().filter(|(path, _)| !path.ends_with("README.md")) {
        assert!(
            table.contains(&format!("(docs/{})", path.file_name().unwrap().display())),
            "{path:?}"
        );
    }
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
