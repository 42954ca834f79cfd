//! A specialized copy prints under SML/NJ what its original prints.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cmltopo::{Implementation, Input, SpecializedCopy, emit_sml};
use cmltopo_copy::quoted;
use cmltopo_testkit::generate_sml;

use super::{assert_none, in_parallel};
use crate::support::{expectations, root, sml, testdata};

/// The copy of this has the specialized channels, and its `load.sml` loads them.
const SEED: &str = "val c : int CML.chan = CML.channel () val _ = RunCML.doit (ignore, NONE)";

/// All that `sml` writes to its standard output for these files.
fn smlnj(folder: &Path, files: &[&str]) -> String {
    let output = Command::new("timeout")
        .args(["240", "sml"])
        .args(files)
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[derive(Clone, Copy)]
enum Channels {
    Original,
    Specialized,
}

/// What each program prints, and its status. The libraries are built and loaded once for all.
fn outcomes(channels: Channels, programs: &[PathBuf]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let (files, libraries): (&[&str], &str) = match channels {
        Channels::Original => (&["batch.sml"], "$cml"),
        Channels::Specialized => {
            emit_sml(&sml(SEED), folder.path()).unwrap();
            (&["load.sml", "batch.sml"], "cmltopo")
        }
    };
    // The harness is compiled against the Basis that needs no running CML.
    let mut script = format!(
        r#"CM.make "$/basis.cm"; {}
        CM.autoload "$cml-lib/smlnj-lib.cm"; CM.autoload "$cml-lib/trace-cml.cm";
        CM.make "{libraries}/cml.cm"; CM.make "{libraries}/basis.cm";
        val _ = ("#,
        include_str!("batch.sml")
    );
    let literal = |path: &Path| quoted(path.as_os_str().as_encoded_bytes());
    for program in programs {
        let (folder, name) = (program.parent().unwrap(), program.file_name().unwrap());
        writeln!(script, "Batch.run ({}, {});", literal(folder), literal(name.as_ref())).unwrap();
    }
    std::fs::write(folder.path().join("batch.sml"), script + "Posix.Process.exit 0w0 : unit);")
        .unwrap();
    let printed = smlnj(folder.path(), files);
    let outcomes: Vec<String> = printed.split("\n@program\n").skip(1).map(str::to_owned).collect();
    assert_eq!(outcomes.len(), programs.len(), "{printed}");
    outcomes
}

struct Comparison {
    name: String,
    copy: SpecializedCopy,
    original: String,
    specialized: String,
}

impl Comparison {
    fn fault(&self) -> Option<String> {
        let Comparison { name, original, specialized, .. } = self;
        (original != specialized)
            .then(|| format!("{name} prints\n{original}and its copy\n{specialized}"))
    }

    fn specialized_channels(&self) -> usize {
        let implementations = self.copy.channels.iter().map(|each| each.implementation);
        implementations.filter(|&each| each != Implementation::ManyToMany).count()
    }
}

/// Each program is a name and its text.
fn compare(programs: &[(String, String)]) -> Vec<Comparison> {
    let top = tempfile::tempdir().unwrap();
    let (mut originals, mut specialized, mut copies) = (Vec::new(), Vec::new(), Vec::new());
    for (rank, (name, text)) in programs.iter().enumerate() {
        let folder = top.path().join(rank.to_string());
        std::fs::create_dir(&folder).unwrap();
        let original = folder.join("program.sml");
        std::fs::write(&original, text).unwrap();
        let copy = emit_sml(&Input::path(&original), folder.join("copy"));
        copies.push(copy.unwrap_or_else(|error| panic!("{name}: {error}")));
        originals.push(original);
        specialized.push(folder.join("copy/program.sml"));
    }
    let jobs = [(Channels::Original, originals), (Channels::Specialized, specialized)];
    let both = in_parallel(&jobs, |(channels, programs)| outcomes(*channels, programs));
    let comparison = |(rank, copy): (usize, SpecializedCopy)| Comparison {
        name: programs[rank].0.clone(),
        copy,
        original: both[0][rank].clone(),
        specialized: both[1][rank].clone(),
    };
    copies.into_iter().enumerate().map(comparison).collect()
}

fn named(path: &PathBuf) -> (String, String) {
    let name = path.file_stem().unwrap().to_string_lossy().into_owned();
    (name, std::fs::read_to_string(path).unwrap())
}

fn ends_well(outcome: &str) -> bool {
    outcome.ends_with("@status 0\n") && !outcome.contains("@r")
}

#[test]
fn the_cases_print_what_their_originals_print() {
    let folders = ["sml", "runs", "sound", "warnings"].map(|folder| testdata(folder, "sml"));
    let mut cases: Vec<(String, String)> = folders.iter().flatten().map(named).collect();
    cases.retain(|(_, text)| text.contains("RunCML.doit"));
    let comparisons = compare(&cases);
    assert_none(&Vec::from_iter(comparisons.iter().filter_map(Comparison::fault)));

    let (ran, others): (Vec<&Comparison>, Vec<&Comparison>) =
        comparisons.iter().partition(|each| ends_well(&each.original));
    let channels: usize = ran.iter().map(|each| each.specialized_channels()).sum();
    println!("{} cases ran to their end, with {channels} specialized channels", ran.len());
    for Comparison { name, original, .. } in others {
        println!("{name} and its copy end in {original:?}");
    }
    assert!(ran.len() >= 60 && channels >= 40);
}

#[test]
fn generated_programs_print_what_their_originals_print() {
    let count = std::env::var("CMLTOPO_PROGRAMS").map_or(60, |text| text.parse().unwrap());
    let programs = (0..count).map(|seed| (format!("seed {seed}"), generate_sml(seed).text()));
    let comparisons = compare(&Vec::from_iter(programs));
    assert_none(&Vec::from_iter(comparisons.iter().filter_map(Comparison::fault)));
    for Comparison { name, original, .. } in &comparisons {
        assert!(ends_well(original), "{name}: {original}");
    }
    let channels: usize = comparisons.iter().map(Comparison::specialized_channels).sum();
    println!("{count} programs have {channels} specialized channels");
    assert!(channels > comparisons.len());
}

#[test]
fn each_feature_of_cml_works_on_each_representation() {
    let names = ["events", "fairness", "hidden", "logged", "stress"];
    let folder = root().join("tests/outside/smlnj/specialized");
    let programs = names.map(|name| named(&folder.join(name).with_extension("sml")));
    for (comparison, (name, text)) in compare(&programs).iter().zip(&programs) {
        let chosen = comparison.copy.channels.iter();
        let chosen = chosen.map(|it| (it.channel.location.line, it.implementation.to_string()));
        assert_eq!(Vec::from_iter(chosen), expectations(text), "{name}");
        assert_eq!(comparison.fault(), None);
        let printed = &comparison.specialized;
        assert!(ends_well(printed) && !printed.contains("WRONG"), "{name}: {printed}");
        assert!(!printed.starts_with('@'), "{name} prints nothing");
    }
}

#[test]
fn a_project_is_built_and_run_by_its_loader() {
    let main = r#"structure Main = struct
        fun main () = let val c = CML.channel ()
          in CML.spawn (fn () => CML.send (c, "<<<sent>>>")); TextIO.print (CML.recv c) end
        val _ = RunCML.doit (main, NONE) end"#;
    let general = main.replace("CML.recv c", "valOf (CML.recvPoll c)");
    let projects = [
        ("all.cm", "Group is $cml/basis.cm $cml/cml.cm main.sml", main, 2),
        ("all.mlb", "$(SML_LIB)/basis/basis.mlb $(SML_LIB)/cml/cml.mlb main.sml", main, 2),
        ("all.cm", "Group is $cml/basis.cm $cml/cml.cm main.sml", &general, 0),
    ];
    for (name, project, main, direct_calls) in projects {
        let top = tempfile::tempdir().unwrap();
        std::fs::write(top.path().join(name), project).unwrap();
        std::fs::write(top.path().join("main.sml"), main).unwrap();
        let copy = emit_sml(&Input::path(top.path().join(name)), top.path().join("copy")).unwrap();
        assert_eq!(copy.direct_calls, direct_calls);
        assert!(smlnj(&copy.folder, &["load.sml"]).contains("<<<sent>>>"), "{name}");
    }
}

/// The outcome of each body, which has `c`, a new channel of this structure of the runtime.
fn outcomes_by_hand(bodies: &[(&str, &str)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut programs = Vec::new();
    for (rank, (structure, body)) in bodies.iter().enumerate() {
        let text = format!(
            r#"open CML
            fun main () = let
              val c : string chan = CmlTopo.{structure}.channel ()
              fun sender word = ignore (spawn (fn () => (send (c, word); TextIO.print ".")))
              fun receiver () = ignore (spawn (fn () => TextIO.print (recv c)))
            in ({body}) handle _ => TextIO.print "handled" end
            val _ = RunCML.doit (main, SOME (Time.fromSeconds 100))"#
        );
        programs.push(folder.path().join(format!("{rank}.sml")));
        std::fs::write(&programs[rank], text).unwrap();
    }
    outcomes(Channels::Specialized, &programs)
}

#[test]
fn a_violated_annotation_ends_the_process() {
    let (sends, receives) = (r#"sender "a"; send (c, "b")"#, "receiver (); ignore (recv c)");
    let violations = [
        ("OneShot", sends, "a second send"),
        ("OneShot", r#"receiver (); send (c, ""); send (c, "")"#, "a second send"),
        ("OneShot", r#"sender ""; recv c; send (c, "")"#, "a second send"),
        ("OneToOne", sends, "two sends compete"),
        ("OneToOne", receives, "two receives compete"),
        ("FanOut", sends, "two sends compete"),
        ("FanIn", receives, "two receives compete"),
        ("FanIn", r#"ignore (select [alwaysEvt "", recvEvt c])"#, "in a choice"),
        (
            "FanIn",
            "sync (choose [never, guard (fn () => wrap (recvEvt c, ignore))])",
            "in a choice",
        ),
        ("FanIn", "ignore (select [never, wrapHandler (recvEvt c, exnName)])", "in a choice"),
        ("FanIn", "select [never, withNack (fn _ => choose [sendEvt (c, \"\")])]", "in a choice"),
    ];
    let outcomes = outcomes_by_hand(&violations.map(|(structure, body, _)| (structure, body)));
    for (outcome, (_, body, message)) in outcomes.iter().zip(violations) {
        let is_reported = outcome.contains("violated-annotation") && outcome.contains(message);
        assert!(is_reported && outcome.ends_with("@status 1\n"), "{body}: {outcome}");
    }
}

#[test]
fn a_channel_that_must_become_general_keeps_its_waiting_threads() {
    let read = "TextIO.print (TextIO.inputN (TextIO.openChanIn c, 3))";
    let streamed = format!(r#"app sender ["a", "b", "c"]; {read}"#);
    let polled = r#"receiver (); receiver (); sendPoll (c, "a"); send (c, "b")"#;
    let outcomes = outcomes_by_hand(&[("FanIn", &streamed), ("FanOut", polled)]);
    assert_eq!(outcomes[0].matches('.').count(), 3, "{outcomes:?}");
    assert_eq!(outcomes[0].replace('.', ""), "abc@status 0\n");
    assert_eq!(outcomes[1], "ab@status 0\n");
}
