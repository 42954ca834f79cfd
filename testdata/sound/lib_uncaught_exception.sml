(* A client's TraceCML handler gets the exception that ends the library's thread. *)
exception Failed of int CML.chan
fun start () =
  let val c = CML.channel () (* expect: fan-in *)
  in CML.spawn (fn () => (CML.send (c, 1); raise Failed c)); ignore (CML.recv c) end
