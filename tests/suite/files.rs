//! Files as people save them.

use std::path::Path;
use std::process::{Command, Stdio};

use cmltopo::Input;

use crate::support::root;

/// For each language its files, the main one first. Each has an accent before a creation.
const PROGRAMS: [&[(&str, &str)]; 7] = [
    &[(
        "main.anf",
        "let u = () in\n(* é *) let c = channel in\nlet e = recvEvt c in\nlet t = spawn { let s = sendEvt c u in let d = sync s in d } in\nlet r = sync e in r\n",
    )],
    &[(
        "main.sml",
        "val s = \"é\\\n \\\"\n(* é *) val c = CML.channel ()\nval _ = CML.spawn (fn () => CML.send (c, s))\nval _ = CML.recv c\n",
    )],
    &[
        (
            "main.cm",
            "(* é *) Group is\n#if defined(SMLNJ_VERSION)\n $cml/cml.cm\n#else\n missing.sml\n#endif\n \"à b.SML\"\n",
        ),
        MEMBER,
    ],
    &[("main.mlb", "(* é *) local\n $(SML_LIB)/cml/cml.mlb\nin \"à b.SML\"\nend\n"), MEMBER],
    &[(
        "main.mcml",
        "let u = () in\n(* é *) let c = channel () in\nspawn (fn _ => sync (c!u));\nsync c?\n",
    )],
    &[(
        "main.ca",
        "u <- ret z;\n(* é *) c <- newchn[nat];\nspawn(cmd { sync(!!c(u)); ret <> });\nsync(??c)\n",
    )],
    &[(
        "main.fib",
        "let u = * in\n(* é *) let c = channel(*) in\nlet e = c!u in\n(sync c?, sync e)\n",
    )],
];
const MEMBER: (&str, &str) = (
    "à b.SML",
    "structure A = struct\n(* é *) val c = CML.channel ()\nval _ = CML.spawn (fn () => CML.send (c, 1))\nval _ = CML.recv c end\n",
);

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Changes the spaces outside strings.
fn spaced(text: &str, space: &str) -> Vec<u8> {
    let piece = |(rank, piece): (usize, &str)| {
        if rank % 2 == 0 { piece.replace(' ', space) } else { piece.to_owned() }
    };
    text.split('"').enumerate().map(piece).collect::<Vec<String>>().join("\"").into()
}

/// The kinds and places, or else the error.
fn outcome(
    files: &[(&str, &str)],
    main: &str,
    save: impl Fn(&str) -> Vec<u8>,
) -> Result<Vec<String>, String> {
    let folder = tempfile::Builder::new().prefix("mes données ").tempdir().unwrap();
    for (name, (_, text)) in
        [main].into_iter().chain(files[1..].iter().map(|file| file.0)).zip(files)
    {
        std::fs::write(folder.path().join(name), save(text)).unwrap();
    }
    let analysis = cmltopo::analyze(&Input::path(folder.path().join(main)))
        .map_err(|error| error.to_string())?;
    let channel = &analysis.channels[0];
    let places = [&channel.location, &channel.sends[0].location, &channel.receives[0].location]
        .map(|at| format!("{}:{}", at.line, at.column));
    Ok([channel.kind.to_string()]
        .into_iter()
        .chain(places)
        .chain(analysis.diagnostics.iter().map(ToString::to_string))
        .collect())
}

#[test]
fn each_way_to_save_gives_the_same_result() {
    let ways: [fn(&str) -> Vec<u8>; 11] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        |text| utf16(&format!("\u{FEFF}{text}").replace('\n', "\r\n"), u16::to_be_bytes),
        |text| utf16(text, u16::to_le_bytes),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| spaced(text, "\t"),
        |text| spaced(text, "\x0C"),
        |text| text.trim_end().into(),
        |text| format!("{text}\n\n  \x0C\n").into(),
    ];
    for files in PROGRAMS {
        let (main, plain) = (files[0].0, |text: &str| text.into());
        let clean = outcome(files, main, plain).unwrap();
        assert!(clean.len() == 4 && clean[0] == "one-shot", "{main}: {clean:?}");
        assert_eq!(
            outcome(files, &format!("ü {}", main.to_uppercase()), plain).as_ref(),
            Ok(&clean)
        );
        for (rank, save) in ways.into_iter().enumerate() {
            assert_eq!(outcome(files, main, save).as_ref(), Ok(&clean), "{main}, way {rank}");
        }
    }
}

#[test]
fn pasted_characters_work_or_are_named() {
    for files in PROGRAMS {
        let (main, is_main) = (files[0].0, |text: &str| text == files[0].1);
        let with_hard_spaces =
            outcome(
                files,
                main,
                |text| if is_main(text) { spaced(text, "\u{A0}") } else { text.into() },
            );
        let is_named =
            with_hard_spaces.as_ref().is_err_and(|error| error.contains("no-break space"));
        assert!(
            is_named || with_hard_spaces == outcome(files, main, |text| text.into()),
            "{main}: {with_hard_spaces:?}"
        );
        let with_quotes = outcome(files, main, |text| {
            if is_main(text) { format!("{text} “a.sml”").into() } else { text.into() }
        });
        assert!(
            with_quotes.as_ref().is_err_and(|error| error.contains("curly quote")),
            "{main}: {with_quotes:?}"
        );
    }
}

#[test]
fn output_into_a_closed_pipe_ends_quietly() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("chatty.sml"), "val _ = while true do print \"more\\n\"")
        .unwrap();
    let server = root().join("testdata/anf/server.anf");
    let commands = ["analyze", "flow", "check", "graph", "lower", "specialize"]
        .map(|command| vec![Path::new(command), &server]);
    let others = [&["run", "chatty.sml"][..], &["man"], &["completions", "bash"]]
        .map(|words| words.iter().map(Path::new).collect());
    for arguments in commands.into_iter().chain(others) {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_cmltopo"));
        let output = command
            .args(&arguments)
            .current_dir(folder.path())
            .stdout(closed)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments:?}: {output:?}");
    }
}
