(* `concat` raises `Size`, so the handler sends too. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  fun grow s = grow (concat [s, s])
  in drain c; (CML.send (c, 1); grow "x") handle Size => CML.send (c, 2) end
val _ = RunCML.doit (main, NONE)
