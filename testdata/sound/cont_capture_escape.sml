(* `Cont.capture` may return twice. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let
  val c = CML.channel () (* expect: one-to-one *)
  val saved = ref NONE
  val n = SMLofNJ.Cont.capture (fn k => (saved := SOME k; 0))
  in if n = 0 then drain c else (); CML.send (c, n);
     if n = 0 then SMLofNJ.Cont.escape (valOf (!saved)) 1 else ()
  end
val _ = RunCML.doit (main, NONE)
