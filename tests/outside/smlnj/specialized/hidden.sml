(* Channels behind a signature, and channels that become streams. *)
structure Hidden :> CML = CML

functor Relay (C : CML) = struct
  fun pass (word : string) =
    let val wire = C.channel () (* expect: one-shot-to-one *)
    in C.spawn (fn () => C.send (wire, word)); C.recv wire end
end
structure Relayed = Relay (Hidden)

fun main () =
  let
    val lines = CML.channel () (* expect: many-to-many *)
    val written = CML.channel () (* expect: many-to-many *)
    val _ = CML.spawn (fn () => CML.send (lines, Relayed.pass "streamed\n"))
    val line = valOf (TextIO.inputLine (TextIO.openChanIn lines))
    val out = TextIO.openChanOut written
  in
    CML.spawn (fn () => (TextIO.output (out, line); TextIO.flushOut out));
    TextIO.print (CML.recv written)
  end

val _ = RunCML.doit (main, NONE)
