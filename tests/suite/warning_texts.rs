//! Each warning that holds in every run, as a user reads it.

use expect_test::expect;

use crate::support::assert_warnings;

#[test]
fn unreceived_send() {
    let source = "\
val results : int CML.chan = CML.channel ()
val _ = CML.spawn (fn () => CML.send (results, 1))
val _ = CML.yield ()";
    assert_warnings(
        source,
        expect![[r#"
            warning[unreceived-send]: nothing can receive from `results`, so a send on it here blocks for ever
              ┌─ <stdin>:2:29
              │
            1 │ val results : int CML.chan = CML.channel ()
              │                              -------------- created here
            2 │ val _ = CML.spawn (fn () => CML.send (results, 1))
              │                             ^^^^^^^^^^^^^^^^^^^^^
              │
              = help: receive the message in another thread, or use a mailbox if nobody has to

        "#]],
    );
}

#[test]
fn unreceived_send_at_a_site_that_serves_another_channel_too() {
    let source = "\
val (requests, used) = (CML.channel (), CML.channel ())
val lost = CML.channel ()
fun answer reply = CML.send (reply, 1)
fun server () = (CML.spawnc answer (CML.recv requests); server ())
val _ = CML.spawn server
val _ = (CML.send (requests, used); CML.send (requests, lost); CML.recv used)";
    assert_warnings(
        source,
        expect![[r#"
            warning[unreceived-send]: nothing can receive from `lost`, so a send on it here blocks for ever
              ┌─ <stdin>:3:20
              │
            2 │ val lost = CML.channel ()
              │            -------------- created here
            3 │ fun answer reply = CML.send (reply, 1)
              │                    ^^^^^^^^^^^^^^^^^^^
              │
              = help: receive the message in another thread, or use a mailbox if nobody has to

        "#]],
    );
}

#[test]
fn unreceived_sends_that_stand_before_each_others_receives() {
    let source = "\
val ping = CML.channel ()
val pong = CML.channel ()
val _ = CML.spawn (fn () => (CML.send (pong, ()); CML.recv ping))
val _ = CML.send (ping, ())
val _ = CML.recv pong";
    assert_warnings(
        source,
        expect![[r#"
            warning[unreceived-send]: the code that would receive from `ping` stands behind an operation that blocks, so a send on it here blocks for ever
              ┌─ <stdin>:4:9
              │
            1 │ val ping = CML.channel ()
              │            -------------- created here
            2 │ val pong = CML.channel ()
            3 │ val _ = CML.spawn (fn () => (CML.send (pong, ()); CML.recv ping))
              │                              -------------------  ------------- this receive is never reached
              │                              │                     
              │                              this blocks before the receive
            4 │ val _ = CML.send (ping, ())
              │         ^^^^^^^^^^^^^^^^^^^
              │
              = help: cure what blocks first; if each waits for the other, swap the order in one thread

            warning[unreceived-send]: the code that would receive from `pong` stands behind an operation that blocks, so a send on it here blocks for ever
              ┌─ <stdin>:3:30
              │
            2 │ val pong = CML.channel ()
              │            -------------- created here
            3 │ val _ = CML.spawn (fn () => (CML.send (pong, ()); CML.recv ping))
              │                              ^^^^^^^^^^^^^^^^^^^
            4 │ val _ = CML.send (ping, ())
              │         ------------------- this blocks before the receive
            5 │ val _ = CML.recv pong
              │         ------------- this receive is never reached
              │
              = help: cure what blocks first; if each waits for the other, swap the order in one thread

        "#]],
    );
}

#[test]
fn unsent_receive() {
    let source = "\
val results : int CML.chan = CML.channel ()
val _ = CML.recv results";
    assert_warnings(
        source,
        expect![[r#"
            warning[unsent-receive]: nothing can send on `results`, so a receive on it here blocks for ever
              ┌─ <stdin>:2:9
              │
            1 │ val results : int CML.chan = CML.channel ()
              │                              -------------- created here
            2 │ val _ = CML.recv results
              │         ^^^^^^^^^^^^^^^^
              │
              = help: start the thread that is meant to send, and check that it sends where this receives

        "#]],
    );
}

#[test]
fn unsent_receive_that_stands_before_its_sender() {
    let source = "\
val result = CML.channel ()
fun worker () = CML.send (result, 42)
fun await () = CML.recv result
val _ = await ()
val _ = CML.spawn worker";
    assert_warnings(
        source,
        expect![[r#"
            warning[unsent-receive]: the code that would send on `result` stands behind this very receive, so it blocks for ever
              ┌─ <stdin>:3:16
              │
            1 │ val result = CML.channel ()
              │              -------------- created here
            2 │ fun worker () = CML.send (result, 42)
              │                 --------------------- this send is never reached
            3 │ fun await () = CML.recv result
              │                ^^^^^^^^^^^^^^^
              │
              = help: start the partner before this waits: move it up, or spawn a thread for one of the two

        "#]],
    );
}

#[test]
fn unsent_receive_on_each_type_of_buffer() {
    let source = "\
val inbox : unit Mailbox.mbox = Mailbox.mailbox ()
val _ = CML.spawn (fn () => Mailbox.recv inbox)
val ready : unit SyncVar.ivar = SyncVar.iVar ()
val _ = CML.spawn (fn () => SyncVar.iGet ready)
val state = SyncVar.mVar ()
val _ = CML.spawn (fn () => SyncVar.mSwap (state, ()))
val news : unit Multicast.mchan = Multicast.mChannel ()
val _ = Multicast.recv (Multicast.port news)";
    assert_warnings(
        source,
        expect![[r#"
            warning[unsent-receive]: nothing can send on the mailbox `inbox`, so a receive on it here blocks for ever
              ┌─ <stdin>:2:29
              │
            1 │ val inbox : unit Mailbox.mbox = Mailbox.mailbox ()
              │                                 ------------------ created here
            2 │ val _ = CML.spawn (fn () => Mailbox.recv inbox)
              │                             ^^^^^^^^^^^^^^^^^^
              │
              = help: start the thread that is meant to send, and check that it sends where this receives

            warning[unsent-receive]: nothing can write the ivar `ready`, so a read of it here blocks for ever
              ┌─ <stdin>:4:29
              │
            3 │ val ready : unit SyncVar.ivar = SyncVar.iVar ()
              │                                 --------------- created here
            4 │ val _ = CML.spawn (fn () => SyncVar.iGet ready)
              │                             ^^^^^^^^^^^^^^^^^^
              │
              = help: call `iPut` on it, before this read or in another thread

            warning[unsent-receive]: nothing can write the mvar `state`, so a read of it here blocks for ever
              ┌─ <stdin>:6:29
              │
            5 │ val state = SyncVar.mVar ()
              │             --------------- created here
            6 │ val _ = CML.spawn (fn () => SyncVar.mSwap (state, ()))
              │                             ^^^^^^^^^^^^^^^^^^^^^^^^^
              │
              = help: make it with `mVarInit`, or fill it with `mPut` first

            warning[unsent-receive]: nothing can send on the multicast channel `news`, so a receive on it here blocks for ever
              ┌─ <stdin>:8:9
              │
            7 │ val news : unit Multicast.mchan = Multicast.mChannel ()
              │                                   --------------------- created here
            8 │ val _ = Multicast.recv (Multicast.port news)
              │         ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
              │
              = help: call `multicast` on the channel once the port is made

        "#]],
    );
}

#[test]
fn unused_channel() {
    let source = "\
val spare : int CML.chan = CML.channel ()
val ready : unit SyncVar.ivar = SyncVar.iVar ()
val _ = CML.yield ()";
    assert_warnings(
        source,
        expect![[r#"
            warning[unused-channel]: nothing that can run sends or receives on `spare`
              ┌─ <stdin>:1:28
              │
            1 │ val spare : int CML.chan = CML.channel ()
              │                            ^^^^^^^^^^^^^^
              │
              = help: remove it, or see why the code that uses it is never reached

            warning[unused-channel]: nothing that can run writes or reads the ivar `ready`
              ┌─ <stdin>:2:33
              │
            2 │ val ready : unit SyncVar.ivar = SyncVar.iVar ()
              │                                 ^^^^^^^^^^^^^^^
              │
              = help: remove it, or see why the code that uses it is never reached

        "#]],
    );
}

#[test]
fn same_thread() {
    let source = "\
val own = CML.channel ()
val _ = CML.send (own, 1)
val _ = CML.recv own";
    assert_warnings(
        source,
        expect![[r#"
            warning[same-thread]: one thread does all the sending and receiving on `own`, so no message can pass
              ┌─ <stdin>:1:11
              │
            1 │ val own = CML.channel ()
              │           ^^^^^^^^^^^^^^
            2 │ val _ = CML.send (own, 1)
              │         ----------------- send
            3 │ val _ = CML.recv own
              │         ------------ this receive is never reached
              │
              = help: spawn a thread for one side, or use a mailbox, whose send does not wait for a receiver

        "#]],
    );
}

#[test]
fn second_receive() {
    let source = "\
val reply = CML.channel ()
val _ = CML.spawn (fn () => CML.send (reply, 1))
val first = CML.recv reply
val again = CML.recv reply";
    assert_warnings(
        source,
        expect![[r#"
            warning[second-receive]: `reply` carries at most one message, so this receive and an earlier one cannot both complete
              ┌─ <stdin>:4:13
              │
            1 │ val reply = CML.channel ()
              │             -------------- created here
            2 │ val _ = CML.spawn (fn () => CML.send (reply, 1))
            3 │ val first = CML.recv reply
              │             -------------- the earlier receive
            4 │ val again = CML.recv reply
              │             ^^^^^^^^^^^^^^
              │
              = help: keep the value of the first receive, or use an ivar, which can be read any number of times

        "#]],
    );
}
