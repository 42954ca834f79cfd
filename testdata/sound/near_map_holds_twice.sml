(* A balanced tree holds one channel under two keys. *)
fun answer c = CML.send (c, ())
fun add ((key, c), map) = IntRedBlackMap.insert (map, key, c)
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
  in
    CML.spawn (drain c);
    IntRedBlackMap.app answer (foldl add IntRedBlackMap.empty [(1, c), (2, c)])
  end
val _ = RunCML.doit (main, NONE)
