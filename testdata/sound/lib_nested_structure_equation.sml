(* A structure equation makes `A.t` and `B.t` one type, also across a nested signature. *)
structure M :> sig structure A : sig type t val new : unit -> t end
   structure C : sig structure B : sig type t end = A val put : B.t -> unit end end = struct
  structure A = struct type t = int CML.chan
    fun new () = let val c = CML.channel () (* expect: fan-in *)
    in CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end); c end end
  structure C = struct structure B = A fun put c = CML.send (c, 1) end
end
