(* The trace server's thread runs the thunk, while the caller goes on. *)
val ch : int CML.chan = CML.channel () (* expect: fan-in *)
fun main () = let val m = TraceCML.traceModule (TraceCML.traceRoot, "m") in
  TraceCML.traceOn m;
  CML.spawn (fn () => (CML.sync (CML.timeOutEvt (Time.fromMilliseconds 100)); TextIO.print (Int.toString (CML.recv ch + CML.recv ch) ^ "\n"); RunCML.shutdown OS.Process.success));
  TraceCML.trace (m, fn () => (CML.send (ch, 1); []));
  TextIO.print "caller went on\n";
  CML.send (ch, 2)
end
val _ = RunCML.doit (main, NONE)
