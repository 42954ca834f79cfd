//! The models of I/O, of the operating system, and of what SML/NJ and MLton add to the Basis.

use cmltopo::CheckOptions;

use crate::support::{cmltopo, kinds, sml};

/// The kind of the channel `c`, which `body` may use.
fn kind_after(body: &str) -> String {
    let source = format!(
        "fun main () = let val c = CML.channel ()
           fun drain () = (CML.recv c; drain ())
         in CML.spawn drain; {body}; () end
         val _ = RunCML.doit (main, NONE)"
    );
    let analysis = cmltopo::analyze(&sml(&source)).unwrap();
    let mut codes = analysis.diagnostics.iter().map(|diagnostic| diagnostic.code);
    assert_eq!(codes.find(|code| code.starts_with("unknown-")), None, "{body}");
    kinds(&analysis).remove(0).1
}

fn may_raise(call: &str, pattern: &str) -> bool {
    let body = format!("CML.send (c, 1); ignore ({call}) handle {pattern} => CML.send (c, 2)");
    kind_after(&body) != "one-shot"
}

fn run(source: &str) -> (i32, String) {
    let output = cmltopo(&["run", "-", "--language", "sml"], source);
    (output.status, output.stdout)
}

#[test]
fn streams_raise_io_and_not_fail() {
    for call in [
        "print \"x\"",
        "TextIO.output (TextIO.stdErr, \"x\")",
        "TextIO.flushOut TextIO.stdOut",
        "TextIO.closeOut (TextIO.openOut \"f\")",
        "TextIO.inputLine TextIO.stdIn",
        "TextIO.inputAll (TextIO.openString \"x\")",
        "TextIO.closeIn (TextIO.openIn \"f\")",
        "CML.sync (TextIO.inputEvt TextIO.stdIn)",
        "CML.sync (TextIO.StreamIO.inputLineEvt (TextIO.getInstream TextIO.stdIn))",
        "BinIO.input1 (BinIO.openIn \"f\")",
        "BinIO.output1 (BinIO.openAppend \"f\", 0w1)",
    ] {
        assert!(may_raise(call, "IO.Io {cause = OS.SysErr _, ...}"), "{call}");
        assert!(!may_raise(call, "Fail _"), "{call}");
    }
}

#[test]
fn the_faults_of_cmls_streams_are_allowed_for() {
    assert!(may_raise("TextIO.openOut \"f\"", "OS.SysErr _"));
    assert!(may_raise("BinIO.inputEvt (BinIO.openIn \"f\")", "Fail _"));
    assert!(may_raise("TextIO.outputSubstr (TextIO.stdOut, Substring.full \"x\")", "Subscript"));
}

#[test]
fn system_calls_raise_sys_err_and_not_fail() {
    for call in [
        "OS.FileSys.openDir \"d\"",
        "CML.sync (OS.Process.systemEvt \"true\")",
        "Posix.ProcEnv.getlogin ()",
        "Posix.Process.exec (\"p\", [])",
        "Unix.reap (Unix.execute (\"p\", []))",
        "Socket.accept (INetSock.TCP.socket ())",
        "CML.sync (Socket.recvVecEvt (UnixSock.Strm.socket (), 1))",
        "NetHostDB.getHostName ()",
    ] {
        assert!(may_raise(call, "OS.SysErr (_, SOME _)"), "{call}");
        assert!(!may_raise(call, "Fail _"), "{call}");
    }
}

#[test]
fn streams_that_no_model_made_can_be_used() {
    for call in [
        "TextIO.output (#2 (MLton.TextIO.mkstemp \"f\"), \"x\")",
        "TextIO.inputLine (MLton.TextIO.newIn (Posix.FileSys.stdin, \"in\"))",
        "TextIO.StreamIO.input (#2 (TextIO.StreamIO.input (TextIO.getInstream TextIO.stdIn)))",
        "TextIO.closeOut (Unsafe.getVar ())",
        "TextIO.input (Unsafe.getVar ())",
        "let val (TextPrimIO.RD reader, _) = TextIO.StreamIO.getReader (Unsafe.getVar ())
         in CML.sync (IOManager.ioEvt (valOf (OS.IO.pollDesc (valOf (#ioDesc reader))))) end",
        "case Posix.Process.wait () of (_, Unix.W_SIGNALED _) => () | _ => CML.exit ()",
        "case Signals.inqHandler Signals.sigINT of Signals.HANDLER _ => () | _ => CML.exit ()",
        "case SMLofNJ.Susp.delay ignore of Lazy.$ () => ()",
        "SMLofNJ.Susp.force (Lazy.$ ())",
    ] {
        let body = format!("CML.send (c, 1); ignore ({call}); CML.send (c, 2)");
        assert_eq!(kind_after(&body), "one-to-one", "{call}");
    }
}

#[test]
fn readers_and_processes_of_both_versions_are_read() {
    let of_basis = "ignore (TextIO.StreamIO.mkInstream (TextPrimIO.augmentReader (TextPrimIO.RD
        { name = \"r\", chunkSize = 1, readVec = SOME (fn _ => (CML.send (c, 1); \"\"))
        , readArr = NONE, readVecNB = NONE, readArrNB = NONE, block = NONE, canInput = NONE
        , avail = fn () => NONE, getPos = NONE, setPos = NONE, endPos = NONE, verifyPos = NONE
        , close = ignore, ioDesc = NONE }), \"\"))";
    assert_eq!(kind_after(of_basis), "fan-in");
    let of_cml = "let val child : Unix.proc = Unix.execute (\"p\", []) in CML.send (c, 1);
        case Unix.reap child of Posix.Process.W_EXITED => CML.send (c, 2) | _ => () end";
    assert_eq!(kind_after(of_cml), "one-to-one");
}

#[test]
fn what_may_return_twice_repeats_what_follows() {
    for call in [
        "Posix.Process.fork ()",
        "SMLofNJ.exportML \"heap\"",
        "MLton.World.save \"world\"",
        "Signals.setHandler (Signals.sigINT, Signals.HANDLER #3)",
        "MLton.Thread.switch (fn thread => MLton.Thread.prepare (thread, ()))",
    ] {
        assert_ne!(kind_after(&format!("{call}; CML.send (c, 1)")), "one-shot", "{call}");
    }
    let ignoring = "Signals.setHandler (UnixSignals.sigPIPE, Signals.IGNORE); CML.send (c, 1)";
    assert_eq!(kind_after(ignoring), "one-shot");
}

#[test]
fn what_the_system_keeps_runs_in_another_thread() {
    for keep in [
        "OS.Process.atExit send",
        "MLton.Finalizable.addFinalizer (MLton.Finalizable.new (), send)",
        "MLton.Signal.Handler.simple send",
        "SMLofNJ.Internals.CleanUp.addCleaner (\"n\", [], fn _ => send ())",
    ] {
        let kind = kind_after(&format!("let fun send () = CML.send (c, 1) in {keep}; send () end"));
        assert!(["fan-in", "many-to-many"].contains(&&*kind), "{keep}: {kind}");
    }
}

#[test]
fn a_stream_on_a_channel_is_one_sender_or_one_receiver() {
    let writers = "let val out = TextIO.openChanOut c fun write () = TextIO.output (out, \"x\")
                   in CML.spawn write; CML.spawn write end";
    assert_eq!(kind_after(writers), "one-to-one");

    let readers = "fun main () = let val c = CML.channel () val stream = TextIO.openChanIn c
          fun read () = ignore (CML.sync (TextIO.inputEvt stream))
        in CML.spawn read; CML.spawn read; CML.send (c, \"a\"); CML.send (c, \"b\") end
        val _ = RunCML.doit (main, NONE)";
    assert_eq!(kinds(&cmltopo::analyze(&sml(readers)).unwrap()), [(1, "one-to-one".to_owned())]);
}

#[test]
fn opening_a_system_structure_hides_only_its_own_names() {
    for name in ["Date", "OS.FileSys", "Posix.TTY", "Socket", "TextIO", "SMLofNJ", "MLton.Thread"] {
        let body = format!(
            "let fun twice c = (CML.send (c, 1); CML.send (c, 2)) open {name} in twice c end"
        );
        assert_eq!(kind_after(&body), "one-to-one", "{name}");
    }
}

#[test]
fn the_stream_functors_keep_the_flow_of_elements() {
    let source = "structure Streams = struct
          type elem = int CML.chan type vector = elem list type instream = vector
          fun input1 [] = NONE | input1 (first :: rest) = SOME (first, rest)
        end
        functor Use (Streams : STREAM_IO) = struct
          structure Cells = ImperativeIO (structure StreamIO = Streams)
          fun first stream = valOf (Cells.input1 (Cells.mkInstream stream))
        end
        structure Used = Use (Streams)
        fun main () = let val c = CML.channel ()
          fun drain () = (CML.recv c; drain ())
        in CML.spawn drain; CML.send (c, 1); CML.send (Used.first [c], 2) end
        val _ = RunCML.doit (main, NONE)";
    assert_eq!(kinds(&cmltopo::analyze(&sml(source)).unwrap()), [(10, "one-to-one".to_owned())]);
}

#[test]
fn atomically_admits_no_other_thread_and_ends_on_an_exception() {
    let deadlocks = |section: &str| {
        let source = format!(
            "fun main () = let val n = ref 0
               fun bump () = {section} (fn () => (n := !n + 1; raise Div)) handle Div => ()
               val other = CML.spawn bump
             in bump (); CML.sync (CML.joinEvt other); if !n = 2 then () else CML.sync CML.never end
             val _ = RunCML.doit (main, NONE)"
        );
        cmltopo::check(&sml(&source), &CheckOptions::default()).unwrap().has_findings()
    };
    assert!(!deadlocks("MLton.Thread.atomically"));
    assert!(deadlocks("(fn f => f ())"));
}

#[test]
fn the_settings_of_the_printer_are_cells_and_the_rest_of_control_is_unseen() {
    let source = "val () = Control.Print.printDepth := 20
        val () = print (Int.toString (!Control.Print.printDepth + !Control.Print.linewidth))";
    let output = cmltopo(&["run", "-", "--language", "sml"], source);
    assert_eq!((output.status, &*output.stdout, &*output.stderr), (0, "99", ""));
    let body = "Control.Print.out := {say = fn _ => CML.send (c, 1), flush = ignore}";
    assert_eq!(kind_after(body), "fan-in");
    assert_eq!(kind_after("Control.primaryPrompt := (CML.send (c, 1); \"\")"), "one-shot");
}

#[test]
fn mlton_threads_and_continuations_run() {
    let source = "structure T = MLton.Thread and C = MLton.Cont
        val spent = ref NONE
        val answer = T.switch (fn main =>
          ( spent := SOME main
          ; T.prepare (T.new (fn n => T.switch (fn _ => T.prepare (main, n + 1))), 41) ))
        val _ = print (Int.toString answer ^ \"\\n\")
        val _ = ignore (T.prepare (valOf (!spent), 0)) handle Fail text => print (text ^ \"\\n\")
        val _ = print (C.callcc (fn k => C.throw (C.prepend (k, Int.toString), 7)))
        val _ = C.callcc (fn k => C.throw' (k, fn () => raise Div) handle Div => print \" inner\")
          handle Div => print \" outer\"";
    assert_eq!(run(source), (0, "42\nprepend to a Dead thread\n7 outer".to_owned()));
}

#[test]
fn a_closed_stream_refuses_output() {
    let source = "fun main () = let val out = TextIO.openChanOut (CML.channel ())
        in TextIO.closeOut out;
           TextIO.output (out, \"x\") handle IO.Io {cause = IO.ClosedStream, ...} => print \"closed\";
           RunCML.shutdown OS.Process.success
        end
        val _ = RunCML.doit (main, NONE)";
    assert_eq!(run(source), (0, "closed".to_owned()));
}

#[test]
fn dates_are_normalized_by_the_gregorian_calendar() {
    let source = "fun show (year, month, day, second) =
          let val date = Date.date { year = year, month = month, day = day, hour = 0, minute = 0
                                   , second = second, offset = SOME Time.zeroTime }
          in print (Date.toString date ^ \" \" ^ Time.fmt 0 (Date.toTime date) ^ \"\\n\") end
        val _ = app show [(2100, Date.Feb, 29, 0), (2000, Date.Mar, 1, ~1), (1999, Date.Dec, 32, 0)]";
    let expected = "Mon Mar 01 00:00:00 2100 4107542400\n\
                    Tue Feb 29 23:59:59 2000 951868799\n\
                    Sat Jan 01 00:00:00 2000 946684800\n";
    assert_eq!(run(source), (0, expected.to_owned()));
}
