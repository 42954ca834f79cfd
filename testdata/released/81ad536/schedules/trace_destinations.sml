(* Traces go to standard output, until `setTraceFile` names another place. *)
fun main () =
  let
    val module = TraceCML.traceModule (TraceCML.traceRoot, "test")
    fun say text =
      ( TraceCML.trace (module, fn () => [text, "\n"])
      ; CML.sync (CML.timeOutEvt (Time.fromMilliseconds 50)) )
    val thread = CML.tidToString (CML.getTid ())
  in
    TraceCML.traceOn module;
    say (String.map (fn c => if Char.isDigit c then #"9" else c) thread);
    TraceCML.setTraceFile TraceCML.TraceToNull;
    say "dropped";
    TraceCML.setTraceFile (TraceCML.TraceToStream TextIO.stdOut);
    say "to a stream";
    TraceCML.setTraceFile TraceCML.TraceToOut;
    say "to the output again"
  end

val _ = RunCML.doit (main, NONE)
