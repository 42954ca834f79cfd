//! The record has the facts of the definition, and the judge catches each wrong verdict.

use cmltopo::{Analysis, Input};
use cmltopo_record::{Trace, contradictions};
use cmltopo_report::source_of;

use super::load;

/// The program with its analysis, and what one run did.
fn recorded(program: &str, seed: u64) -> (Analysis, Trace) {
    let (folder, path) = super::project(&[("a.sml", program)]);
    let (input, copy) = (Input::path(path), folder.path().join("copy"));
    let trace = cmltopo::instrument(&input, &copy, seed).unwrap().trace;
    let output = load(&copy).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let workspace = input.copyable_workspace().unwrap();
    let trace = Trace::read(&std::fs::read(trace).unwrap(), workspace.lowering()).unwrap();
    (cmltopo::analyze(&input).unwrap(), trace)
}

/// Each creation has a comment with the initials of the facts that hold.
const FACTS: &str = include_str!("facts.sml");

#[test]
fn the_record_has_the_facts_of_the_definition_under_any_seed() {
    for seed in [0, 1] {
        let (analysis, trace) = recorded(FACTS, seed);
        assert_eq!(contradictions(&analysis, &trace), []);
        let all = [analysis.channels, analysis.buffers].concat();
        assert_eq!(all.len(), FACTS.matches("(* holds:").count());
        for channel in &all {
            let made = if channel.buffer_type.is_some() { &trace.buffers } else { &trace.channels };
            let facts = made[&source_of(&channel.location).1].facts();
            let initials = [
                (facts.one_shot, " O"),
                (facts.single_sender, " S"),
                (facts.single_receiver, " R"),
            ];
            let initials: String = initials.iter().filter(|it| it.0).map(|it| it.1).collect();
            let line = FACTS.lines().nth(channel.location.line as usize - 1).unwrap();
            assert!(line.ends_with(&format!("(* holds:{initials} *)")), "{line} has{initials}");
        }
    }
}

#[test]
fn each_sort_of_wrong_verdict_is_caught() {
    let (right, trace) = recorded(FACTS, 0);
    let caught = |name: &str, spoil: fn(&mut cmltopo::Channel), expected: &str| {
        let mut wrong = right.clone();
        let mut all = wrong.channels.iter_mut().chain(&mut wrong.buffers);
        spoil(all.find(|it| it.name.as_deref() == Some(name)).unwrap());
        let found = contradictions(&wrong, &trace).into_iter().next();
        assert!(found.as_ref().is_some_and(|it| it.1.contains(expected)), "{name}: {found:?}");
        found.unwrap().0
    };
    caught("beforeSpawn", |it| it.one_shot = true, "`one_shot` was proved");
    caught("afterSpawn", |it| it.single_sender = true, "`single_sender` was proved");
    caught("twoReceivers", |it| it.single_receiver = true, "`single_receiver` was proved");
    caught("oneChoice", |it| it.reached = false, "called unreached");
    caught("oneChoice", |it| it.in_choice = false, "in a choice");
    caught("afterSpawn", |it| it.polled = false, "as a poll");
    caught("passedOn", |it| it.sends.clear(), "a send on `passedOn` here");
    caught("posted", |it| it.single_sender = true, "`single_sender` was proved of this mailbox");
    caught("posted", |it| it.sends.clear(), "a send on `posted` here");
    caught("polledBox", |it| it.polled = false, "as a poll");
    caught("polledBox", |it| it.in_choice = false, "in a choice");
    caught("putTwice", |it| it.one_shot = true, "`one_shot` was proved of this ivar");
    caught("constant", |it| it.reached = false, "this mvar was called unreached");
    caught("swapped", |it| it.single_sender = true, "`single_sender` was proved");
    caught("news", |it| it.single_receiver = true, "`single_receiver` was proved");
    let site = caught("twoReceivers", |it| drop(it.receives.pop()), "a receive on `twoReceivers`");
    assert_eq!(&FACTS[site.range()], "CML.sync (CML.recvEvt twoReceivers)");
}
