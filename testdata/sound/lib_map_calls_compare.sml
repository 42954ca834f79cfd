(* A client can call the exported `insert` from any thread, and that calls `compare`. *)
local
  val c : int CML.chan = CML.channel () (* expect: fan-in *)
  val _ = CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end)
  structure M = ListMapFn (type ord_key = int fun compare _ = (CML.send (c, 1); LESS))
in
  val empty = M.empty
  val insert = M.insert
end
