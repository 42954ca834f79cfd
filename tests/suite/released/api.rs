//! A program against both public crates as they were in 0.1.0. It must compile unchanged.

use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use cmltopo::ir::{Builder, Program, Var};
use cmltopo::*;
use cmltopo_chan::*;

const SERVER: &str = "structure Main = struct
  val c : int CML.chan = CML.channel ()
  fun main (_, words) =
    (app (fn word => ignore (CML.spawn (fn () => CML.send (c, size word)))) (\"a\" :: \"b\" :: words);
     print (Int.toString (CML.recv c + CML.recv c)))
end";

fn server() -> Input {
    Input::text("server.sml", Language::Sml, SERVER).entry("Main.main")
}

#[test]
fn results_keep_their_fields() -> Result<(), Error> {
    let mut stages: Vec<&'static str> = Vec::new();
    let Analysis { channels, diagnostics, .. } =
        analyze_with_progress(&server(), |stage| stages.push(stage))?;
    let Channel { name, location, kind, sends, receives, .. } = &channels[0];
    let Channel { one_shot, single_sender, single_receiver, .. } = channels[0];
    let Channel { reached, in_choice, polled, escapes, .. } = channels[0];
    let (file, line, column): (&Arc<str>, u32, u32) =
        (&location.file, location.line, location.column);
    assert_eq!((name.as_deref(), *kind), (Some("c"), Kind::FanIn));
    assert_eq!((&**file, line, column), ("server.sml", 2, 26));
    assert_eq!([one_shot, single_sender, single_receiver], [false, false, true]);
    assert_eq!([reached, in_choice, polled, escapes], [true, false, false, false]);
    let sites: Vec<&Site> = sends.iter().chain(receives).collect();
    assert_eq!(sites.iter().map(|site| site.location.line).collect::<Vec<_>>(), [4, 5, 5]);
    assert!(diagnostics.is_empty() && !stages.is_empty());

    let explanations: Explanations = explain(&server())?;
    let Explanation { channel, meaning, reasons, .. } = &explanations.channels[0];
    let Reason { fact, cause, message, evidence, .. } = &reasons[0];
    let texts: [&'static str; 3] = [meaning, fact, cause];
    let Remark { message: remark, location, .. } = &evidence[0];
    assert!(!texts.contains(&"") && !message.is_empty() && !remark.is_empty());
    assert_eq!((channel.kind, &location.file), (Kind::FanIn, file));

    let Plan { channels, program, .. } = specialize(&server())?;
    let Specialization { channel, implementation, reason, .. } = &channels[0];
    assert_eq!((channel.kind, *implementation), (Kind::FanIn, Implementation::FanIn));
    assert!(!reason.is_empty() && program.contains("%channel fan-in"));

    let Environments { variables, channels, .. } = flow(&server())?;
    let Entry { name, values, .. } = &channels[0];
    let AbstractValue { form, name: None, location: None, .. } = values[0] else { panic!() };
    assert_eq!((name.as_deref(), form, variables.is_empty()), (Some("c"), "data", false));

    for format in [GraphFormat::Dot, GraphFormat::Mermaid, GraphFormat::Svg, GraphFormat::Html] {
        assert!(graph(&server(), format)?.contains("fan-in"));
    }
    Ok(())
}

#[test]
fn inputs_keep_their_ways_and_errors() -> Result<(), Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("server.txt");
    std::fs::write(&path, SERVER).unwrap();
    let inputs = [
        Input::path(&path).language(Language::Sml),
        Input::paths([&path]).language(Language::from_extension("sml").unwrap()),
        Input::reader("server.sml", Language::Sml, SERVER.as_bytes())?,
    ];
    for input in inputs {
        let input = input.library().anchor("a.cm", folder.path()).define("A", 1).allow_missing();
        assert!(analyze(&input)?.channels[0].escapes);
    }
    let error: Error = lower(&Input::text("a.anf", Language::Anf, "x")).unwrap_err();
    let Diagnostic { severity, code, message, location, related, .. } = &error.diagnostics()[0];
    let code: &'static str = code;
    assert_eq!((*severity, code, location.line), (Severity::Error, "unbound-name", 1));
    assert!(error.to_string().contains(message) && related.is_empty());
    Ok(())
}

#[test]
fn programs_are_still_checked_replayed_and_run() -> Result<(), Error> {
    let mut options = CheckOptions::default();
    (options.max_steps, options.max_exhaustive, options.schedules, options.seed) = (9000, 90, 9, 9);
    let mut runs: u64 = 0;
    let found: Check = check_with_progress(&server(), &options, |count| runs = count)?;
    assert!(found.sound && found.exhaustive && !found.has_findings());
    assert_eq!((found.runs, found.cut_runs, found.left_waiting), (runs, 0, 0));
    let Observation { kind, observed, exact: true, reached: true, .. } = found.channels[0] else {
        panic!("{found:?}")
    };
    assert_eq!(observed, Some(kind));

    let blocked = Input::text("a.sml", Language::Sml, "val _ = CML.recv (CML.channel ())");
    let found = check(&blocked, &options)?;
    let (contradiction, stuck): (&Option<Finding>, &[Finding]) =
        (&found.contradiction, &found.stuck);
    assert!(contradiction.is_none() && stuck.is_empty());
    let Deadlock { blocked: places, schedule, .. } = &found.deadlocks[0];
    let schedules: [&Schedule; 2] = [schedule, found.schedule()];
    assert_eq!((places.len(), schedules[0].to_mermaid()), (1, schedules[1].to_mermaid()));
    assert_eq!(replay(&blocked, &schedule.to_json())?.deadlocks.len(), 1);

    let mut options = RunOptions::default();
    (options.arguments, options.generic) = (vec!["c".into()], true);
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let Ending { status, diagnostics, .. } = run(&server(), &options, &mut out, &mut err)?.unwrap();
    assert_eq!((status, diagnostics.len(), &out[..]), (0, 0, &b"2"[..]));
    Ok(())
}

#[test]
fn the_builder_keeps_its_forms() -> Result<(), Error> {
    let mut b = Builder::new();
    let (unit, c): (Var, Var) = (b.unit(), b.channel("c"));
    let (pair, cell, never) = (b.pair(c, unit), b.cell(unit), b.never());
    let (first, second, unknown) = (b.fst(pair), b.snd(pair), b.unknown());
    b.set(cell, second);
    let (message, left) = (b.get(cell), b.left(first));
    let offer = b.fun(|b, _, _| b.send_evt(c, message));
    let (guarded, nacked) = (b.guard(offer), b.with_nack(offer));
    b.spawn(|b| b.case(left, |b, _| b.sync(guarded), |b, x| b.right(x)));
    b.spawn(|b| b.sync(nacked));
    let (receive, always) = (b.recv_evt(c), b.always(unit));
    let (wrapped, other) = (b.wrap(receive, unknown), b.choose(always, never));
    b.apply(unknown, other);
    let result = b.sync(wrapped);
    let program: Program = b.finish(result)?;
    let channel = &analyze(&Input::program(&program))?.channels[0];
    assert_eq!(
        (channel.kind, Some(&channel.location)),
        (Kind::FanIn, program.location(c).as_ref())
    );
    assert!(program.to_string().contains("withNack"));
    Ok(())
}

fn poll_once<F: Future>(future: F) -> Poll<F::Output> {
    std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

#[test]
fn specialized_channels_keep_their_ends() {
    let (mut a, mut from_a): (SingleSender<u8>, SingleReceiver<u8>) = one_to_one();
    let (b, mut from_b): (SharedSender<u8>, SingleReceiver<u8>) = fan_in();
    let (mut c, from_c): (SingleSender<u8>, SharedReceiver<u8>) = fan_out();
    let (d, from_d): (OnceSender<u8>, SharedReceiver<u8>) = one_shot();
    let (e, from_e): (OnceSender<u8>, OnceReceiver<u8>) = one_shot_to_one();
    let sending: Sending<'_, u8> = a.send_async(9);
    assert_eq!(sending.cancel(), Some(9));
    let receiving: Receiving<'_, u8> = from_a.recv_async();
    assert!(poll_once(receiving).is_pending());
    let senders =
        std::thread::spawn(move || [a.send(1), b.clone().send(2), c.send(3), d.send(4), e.send(5)]);
    let got = [from_a.recv(), from_b.recv(), from_c.clone().recv(), from_d.recv(), from_e.recv()];
    assert_eq!(got, [1, 2, 3, 4, 5].map(Ok));
    assert!(senders.join().unwrap().iter().all(Result::is_ok));
    assert_eq!(from_a.recv(), Err(RecvError));
}

#[test]
fn the_general_channel_keeps_its_polls_and_choice() {
    let (sender, receiver): (Sender<u8>, Receiver<u8>) = many_to_many();
    assert!(matches!(sender.try_send(1), Err(TrySendError::NoPartner(1))));
    assert_eq!(receiver.try_recv(), Err(TryRecvError::NoPartner));
    let (sending, receiving): (SendFuture<'_, u8>, RecvFuture<'_, u8>) =
        (sender.send_async(2), receiver.recv_async());
    assert_eq!((sending.cancel(), poll_once(receiving).is_pending()), (Some(2), true));

    let (trigger, lost): (NackTrigger, Nack) = nack();
    let mut choice = Choice::new();
    let (send, receive): (Offer<u8>, Offer<u8>) = (choice.send(&sender, 3), choice.recv(&receiver));
    let claim: Claim = choice.claim();
    choice.on_loss(send.branch(), trigger);
    assert!(claim.is_open() && claim.commit());
    assert_eq!((choice.wait(), receive.take()), (claim.branch(), None));
    drop(choice);
    lost.wait();
    let mut choice = Choice::new();
    let branch = choice.nack(&lost);
    assert_eq!((lost.is_set(), choice.try_wait()), (true, Some(branch)));
    assert_eq!(Choice::new().cancel(), None);
    drop(receiver);
    assert!(matches!(sender.send(4), Err(SendError(4))));
}
