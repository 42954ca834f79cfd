(* A client can call the exported `mkFromList` from any thread, and that calls `hashVal`. *)
local
  val c : int CML.chan = CML.channel () (* expect: fan-in *)
  val _ = CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end)
  structure S = HashSetFn (
    type hash_key = int
    fun hashVal _ = (CML.send (c, 1); 0w0)
    val sameKey = op =)
in
  val make = S.mkFromList
end
