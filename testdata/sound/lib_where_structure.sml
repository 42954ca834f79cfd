(* `where P = Port` lets a client pass a `Port.t` to `bump`. *)
signature PORT = sig type t val new : unit -> t end
signature OPS = sig structure P : sig type t end val bump : P.t -> unit end
structure Counter :> sig structure Port : PORT structure Ops : OPS where P = Port end = struct
  structure Port = struct
    type t = int CML.chan
    fun new () = let val c = CML.channel () (* expect: fan-in *)
      in CML.spawn (fn () => let fun go () = (CML.recv c; go ()) in go () end); c end
  end
  structure Ops = struct structure P = Port fun bump c = CML.send (c, 1) end
end
