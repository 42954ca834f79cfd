(* Where CML's version of the Basis has ways of its own, and what it leaves in files at its end. *)
fun say text = print (String.toString text ^ "\n")
fun try action = (action (); say "fine") handle failure => say (exnMessage failure)
fun contents path = TextIO.inputAll (TextIO.openIn path)

fun first () =
  ( try (fn () => TextIO.openOut "absent/file")
  ; try (fn () => TextIO.openAppend "absent/file")
  ; try (fn () => BinIO.openOut "absent/file")
  ; try (fn () => TextIO.openIn "absent/file")
  ; try (fn () => let val out = TextIO.openOut "f" in TextIO.closeOut out; TextIO.flushOut out end)
  ; TextIO.output (TextIO.openAppend "appended", "at once")
  ; say (contents "appended")
  ; TextIO.output (TextIO.openOut "left open", "at the end")
  ; say (contents "left open")
  ; RunCML.shutdown OS.Process.success )

fun second () = let
  val file = TextIO.openIn "left open"
  val start = TextIO.getInstream file
  in
    say (CML.sync (TextIO.inputNEvt (file, 3)));
    say (CML.sync (TextIO.inputEvt file));
    say (#1 (CML.sync (TextIO.StreamIO.inputAllEvt start)));
    TextIO.setInstream (TextIO.stdIn, start);
    say (valOf (TextIO.inputLine TextIO.stdIn));
    RunCML.shutdown OS.Process.success
  end
val _ = (RunCML.doit (first, NONE); RunCML.doit (second, NONE))
