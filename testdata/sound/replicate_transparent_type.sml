(* SML/NJ lets a replication bring back the constructors that a transparent signature omits. *)
fun drain c = ignore (CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end))
structure Box : sig type t val new : int CML.chan -> t val nothing : t end = struct
  datatype t = empty | Box of int CML.chan
  val new = Box val nothing = empty
end
datatype u = datatype Box.t
fun main () = let val c = CML.channel () (* expect: one-to-one *)
  in drain c; case Box.new c of empty => () | Box d => (CML.send (d, 1); CML.send (d, 2)) end
val _ = RunCML.doit (main, NONE)
