use cmltopo::Input;
use cmltopo_testkit::{Forms, for_programs};

use crate::support::{anf, cmltopo, sml, testdata};

/// The cause against `fact` for the first channel, and the lines of its evidence.
fn evidence(lines: &[&str], fact: &str) -> (&'static str, Vec<u32>) {
    let source =
        format!("open CML val c : int chan = channel ()\n{}\nval _ = yield ()", lines.join("\n"));
    let explanations = cmltopo::explain(&sml(&source)).unwrap();
    let reason =
        explanations.channels[0].reasons.iter().find(|reason| reason.fact == fact).unwrap();
    (reason.cause, reason.evidence.iter().map(|remark| remark.location.line).collect())
}

#[test]
fn each_cause_points_at_its_lines() {
    let sink = "val _ = spawn (fn () => while true do ignore (recv c))";
    let two_threads = [sink, "fun f () = send (c, 1)", "val _ = spawn f", "val _ = send (c, 2)"];
    assert_eq!(evidence(&two_threads, "single_sender"), ("spawn", vec![3, 5, 4]));
    let second_call = [sink, "fun f () = send (c, 1)", "val _ = f ()", "val _ = f ()"];
    assert_eq!(evidence(&second_call, "one_shot"), ("repeated", vec![3, 5]));
    let looping = [sink, "fun f () : unit = (send (c, 1);", "f ())", "val _ = spawn f"];
    assert_eq!(evidence(&looping, "one_shot"), ("repeated", vec![3, 4]));
    let escaping = ["val pair = (1, c)", "val _ = Mystery.take pair"];
    assert_eq!(evidence(&escaping, "single_receiver"), ("escape", vec![2, 3]));
    let closure = [sink, "fun f () =", "send (c, 1)", "val _ = Mystery.take f"];
    assert_eq!(evidence(&closure, "single_sender"), ("escape", vec![4, 3, 5]));
}

fn assert_explained(input: &Input) -> Result<(), String> {
    let (explanations, analysis) =
        (cmltopo::explain(input).unwrap(), cmltopo::analyze(input).unwrap());
    for (explanation, channel) in explanations.channels.iter().zip(&analysis.channels) {
        let facts = [
            ("one_shot", channel.one_shot),
            ("single_sender", channel.single_sender),
            ("single_receiver", channel.single_receiver),
        ];
        let failed = facts.iter().filter(|fact| channel.reached && !fact.1).map(|fact| fact.0);
        let shows_more_than_the_creation = |reason: &cmltopo::Reason| {
            reason.cause == "budget" || reason.evidence[0].message != "created here"
        };
        let has_a_cause =
            |reason: &cmltopo::Reason| reason.fact == "one_shot" || reason.cause != "repeated";
        if explanation.channel != *channel
            || !explanation.reasons.iter().map(|reason| reason.fact).eq(failed)
            || !explanation
                .reasons
                .iter()
                .all(|reason| shows_more_than_the_creation(reason) && has_a_cause(reason))
        {
            return Err(format!("{explanation:?}"));
        }
    }
    Ok(())
}

#[test]
fn every_failed_fact_has_evidence() {
    for path in [
        testdata("anf", "anf"),
        testdata("sml", "sml"),
        testdata("unseen", "anf"),
        testdata("unseen", "sml"),
    ]
    .concat()
    {
        assert_explained(&Input::path(path)).unwrap();
    }
    for_programs(Forms::All, 21, 600, |generated| {
        assert_explained(&anf(&generated.source))
            .and_then(|()| assert_explained(&anf(&generated.partly_unseen)))
    });
}

#[test]
fn a_channel_is_named_or_placed() {
    let explain = |channel: &str| cmltopo(&["explain", "testdata/anf/server.anf", channel], "");
    let by_name = explain("requests");
    assert!(
        by_name.stdout.contains("`requests` is fan-in")
            && by_name.stdout.contains("this spawn separates them"),
        "{by_name:?}"
    );
    for place in
        ["server.anf:3", "testdata/anf/server.anf:3", "./testdata/../testdata/anf/server.anf:3:18"]
    {
        assert_eq!(explain(place).stdout, by_name.stdout);
    }
    let misspelt = explain("request");
    assert!(
        misspelt.status == 2 && misspelt.stderr.contains("did you mean `requests`"),
        "{misspelt:?}"
    );
    assert_eq!(explain("server.anf:4").status, 2);
}
