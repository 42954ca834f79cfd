//! The warnings about some path.

use std::path::Path;

use cmltopo::{Input, Severity};
use expect_test::expect;

use crate::support::{assert_warnings, sml, testdata};

const MANUAL: &str = include_str!("../../docs/risks.md");

fn warnings(input: &Input) -> Vec<(u32, &'static str)> {
    let diagnostics = cmltopo::analyze(input).unwrap().diagnostics;
    let warnings = diagnostics.iter().filter(|each| each.severity == Severity::Warning);
    let mut warnings: Vec<_> = warnings.map(|each| (each.location.line, each.code)).collect();
    warnings.sort_unstable();
    warnings
}

/// The manual's `wrong` or `right` example for this code, as a whole program.
fn example(code: &str, which: &str) -> String {
    let section = MANUAL.split(&format!("## `{code}`")).nth(1).unwrap();
    let block = section.split(&format!("```sml {which}\n")).nth(1).unwrap();
    let program = block.split("```").next().unwrap();
    format!("open CML SyncVar\n{program}val _ = RunCML.doit (main, NONE)\n")
}

#[test]
fn each_risk_stands_where_a_comment_expects_it() {
    for path in testdata("risks", "sml") {
        let source = std::fs::read_to_string(&path).unwrap();
        let marks = source.lines().zip(1..).filter_map(|(line, number)| {
            Some((number, line.split("(* warn: ").nth(1)?.trim_end_matches(" *)")))
        });
        assert_eq!(warnings(&Input::path(&path)), marks.collect::<Vec<_>>(), "{path:?}");
    }
}

#[test]
fn the_manual_has_a_wrong_and_a_right_example_of_each() {
    let codes: Vec<&str> =
        MANUAL.lines().filter_map(|line| line.strip_prefix("## `")?.strip_suffix('`')).collect();
    assert_eq!(codes.len(), 6);
    for code in codes {
        let found = |which| warnings(&sml(&example(code, which)));
        assert_eq!(found("wrong").iter().map(|each| each.1).collect::<Vec<_>>(), [code]);
        assert_eq!(found("right"), [], "{code}");
    }
}

#[test]
fn no_twin_gets_a_warning_and_only_these_bugs_get_none() {
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let mut missed = Vec::new();
    for path in testdata("bugs", "sml") {
        let found = warnings(&Input::path(&path));
        if name(&path).ends_with("_fixed") {
            assert_eq!(found, [], "{path:?}");
        } else if found.is_empty() {
            missed.push(name(&path));
        }
    }
    expect![[r#"
        clerks_borrow_in_opposite_orders
        collector_counts_one_too_many
        generator_never_told_to_stop
        handler_awaits_own_loop
        long_list_left_behind
        no_recursion
        one_pill_for_two_workers
        port_opened_too_late
        second_put_into_slot
        server_awaits_missing_ack
        server_dies_of_bad_request
        two_loops_send_to_each_other"#]]
    .assert_eq(&missed.join("\n"));
}

#[test]
fn unanswered_request() {
    assert_warnings(
        &example("unanswered-request", "wrong"),
        expect![[r#"
        warning[unanswered-request]: this may wait for ever, since the server may go on without an answer on `reply`
          ┌─ <stdin>:6:56
          │
        4 │   fun serve () = let val (n, client) = recv requests
          │                                        ------------- the server gets the request here
        5 │     in if n > 0 then send (client, n) else (); serve () end
          │        -------------------------------------- on the way: the branch where the test fails
        6 │   in spawn serve; send (requests, (0, reply)); ignore (recv reply) end
          │                                                        ^^^^^^^^^^
          │
          = help: answer on every path, with an `option` or the exception where there is no result

    "#]],
    );
}

#[test]
fn abandoned_sender() {
    assert_warnings(
        &example("abandoned-sender", "wrong"),
        expect![[r#"
        warning[abandoned-sender]: this send may wait for ever, since the receiver may go on without the message on `result`
          ┌─ <stdin>:4:21
          │
        4 │     spawn (fn () => send (result, ()));
          │                     ^^^^^^^^^^^^^^^^^
        5 │     select [recvEvt result, timeOutEvt (Time.fromSeconds 1)]
          │     --------------------------------------------------------
          │     │                       │
          │     │                       on the way: this time-out comes first
          │     the receiver's last offer
          │
          = help: send to an ivar or a mailbox, or let the sender choose between the send and a nack or a stop signal

    "#]],
    );
}

#[test]
fn mvar_not_put_back() {
    assert_warnings(
        &example("mvar-not-put-back", "wrong"),
        expect![[r#"
        warning[mvar-not-put-back]: `account` is taken here and may not be put back, so the next take would wait for ever
          ┌─ <stdin>:3:36
          │
        3 │ fun withdraw n = let val balance = mTake account
          │                                    ^^^^^^^^^^^^^
        4 │   in if n <= balance then mPut (account, balance - n) else () end
          │      -------------------------------------------------------- on the way: the branch where the test fails
          │
          = help: call `mPut` on every path, and in a handler that raises again

    "#]],
    );
}

#[test]
fn blocks_under_mvar() {
    assert_warnings(
        &example("blocks-under-mvar", "wrong"),
        expect![[r#"
        warning[blocks-under-mvar]: this may wait for ever, since it holds `lock` and its partner may need that first
          ┌─ <stdin>:5:17
          │
        4 │     spawn (fn () => (mTake lock; mPut (lock, ()); send (done, ())));
          │                      ---------- the partner waits for it here
        5 │     mTake lock; recv done; mPut (lock, ())
          │     ----------  ^^^^^^^^^
          │     │            
          │     `lock` is taken here
          │
          = help: put the mvar back before waiting, or send through a mailbox, which never waits

    "#]],
    );
}

#[test]
fn lock_order() {
    assert_warnings(
        &example("lock-order", "wrong"),
        expect![[r#"
        warning[lock-order]: two threads may wait for each other, since they take `a` and `b` in opposite orders
          ┌─ <stdin>:3:29
          │
        3 │ fun both (x, y) = (mTake x; mTake y; mPut (y, ()); mPut (x, ()))
          │                    -------  ^^^^^^^
          │                    │        │
          │                    │        and waits for `a`
          │                    one takes `a`
          │                    the other takes `b`
          │
          = help: take the mvars in one order everywhere

    "#]],
    );
}

#[test]
fn second_iput() {
    assert_warnings(
        &example("second-iput", "wrong"),
        expect![[r#"
            warning[second-iput]: `winner` may be full already, and then this ends its thread with `Put`
              ┌─ <stdin>:4:22
              │
            4 │   fun race name () = iPut (winner, name)
              │                      ^^^^^^^^^^^^^^^^^^^
              │                      │
              │                      it runs more than once
              │
              = help: add `handle SyncVar.Put => ()` if the first value should win

        "#]],
    );
}
