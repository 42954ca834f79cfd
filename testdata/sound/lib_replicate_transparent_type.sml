(* An SML/NJ client can replicate `t`, and so open a `Box`. *)
structure Box : sig type t val new : unit -> t end = struct
  datatype t = Box of int CML.chan
  fun new () = let val c = CML.channel () (* expect: fan-in *)
    in CML.spawn (fn () => CML.send (c, 1)); Box c end
end
