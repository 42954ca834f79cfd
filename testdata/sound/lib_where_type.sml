(* `where type u = t` lets a client pass a `t` to `bump`. *)
structure Counter :> sig
  type t
  val new : unit -> t
  structure Ops : sig type u val bump : u -> unit end where type u = t
end = struct
  type t = int CML.chan
  fun new () = let val c = CML.channel () (* expect: fan-in *)
    in CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end); c end
  structure Ops = struct type u = t fun bump c = CML.send (c, 1) end
end
