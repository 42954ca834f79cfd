(* `Weak.strong` may give NONE. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val w = SMLofNJ.Weak.weak (ref (List.tabulate (10, fn i => i)))
  in drain c; CML.send (c, 1); SMLofNJ.Internals.GC.doGC 10;
     case SMLofNJ.Weak.strong w of SOME _ => () | NONE => CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
