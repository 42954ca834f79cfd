(* Each of these calls its function, and then raises. So each channel gets two messages. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
fun main () =
  let
    val a = CML.channel () (* expect: one-to-one *)
    val b = CML.channel () (* expect: one-to-one *)
    val c = CML.channel () (* expect: one-to-one *)
  in
    app drain [a, b, c];
    ignore (Array.tabulate (~1, fn i => CML.send (a, i))) handle Size => CML.send (a, 0);
    ignore (ListPair.mapEq (fn (x, _) => CML.send (b, x)) ([1], [1, 2]))
      handle ListPair.UnequalLengths => CML.send (b, 0);
    ListPair.foldlEq (fn (x, _, ()) => CML.send (c, x)) () ([1, 2], [1])
      handle ListPair.UnequalLengths => CML.send (c, 0)
  end
val _ = RunCML.doit (main, NONE)
