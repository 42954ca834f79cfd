(* A table raises the exception that it was made with, which may carry a channel. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
exception Missing of int CML.chan
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val table : unit IntHashTable.hash_table = IntHashTable.mkTable (0, Missing c)
  in
    drain c;
    IntHashTable.remove (IntHashTable.copy table) 1 handle Missing d => CML.send (d, 1);
    CML.send (c, 2)
  end
val _ = RunCML.doit (main, NONE)
