(* Nothing starts this, so clients use it. They cannot open what the signatures keep abstract. *)
signature COUNTER = sig
  type counter
  val new : unit -> counter
  val add : counter * int -> int
  val addAll : counter list -> int list
end

structure Tagged :> COUNTER = struct
  datatype counter = Counter of (int * int CML.chan) CML.chan
  fun new () =
    let
      val requests = CML.channel () (* expect: fan-in *)
      fun serve total = let val (n, answer) = CML.recv requests in CML.send (answer, total + n); serve (total + n) end
    in CML.spawnc serve 0; Counter requests end
  fun add (Counter requests, n) =
    let val reply = CML.channel () (* expect: one-shot *)
    in CML.send (requests, (n, reply)); CML.recv reply end
  val addAll = map (fn counter => add (counter, 1))
end

structure Opaque :> COUNTER = struct
  type counter = {requests : (int * int CML.chan) CML.chan}
  fun new () =
    let
      val requests = CML.channel () (* expect: fan-in *)
      fun serve total = let val (n, answer) = CML.recv requests in CML.send (answer, total + n); serve (total + n) end
    in CML.spawnc serve 0; {requests = requests} end
  fun add ({requests}, n) =
    let val reply = CML.channel () (* expect: one-shot *)
    in CML.send (requests, (n, reply)); CML.recv reply end
  val addAll = map (fn counter => add (counter, 1))
end

(* A transparent signature shows what the type is, and so does `where type`. *)
signature BOX = sig type box val new : unit -> box end
structure Plain : BOX = struct type box = int CML.chan fun new () : box = CML.channel () end (* expect: many-to-many *)
structure Told :> BOX where type box = int CML.chan = struct
  type box = int CML.chan
  fun new () : box = CML.channel () (* expect: many-to-many *)
end

structure Shown = struct
  datatype box = Box of int CML.chan
  fun new () = Box (CML.channel ()) (* expect: many-to-many *)
end

functor Ticker (val onTick : int -> unit) : sig val tick : int -> unit end = struct
  val ticks = CML.channel () (* expect: fan-in *)
  fun serve () = (onTick (CML.recv ticks); serve ())
  val _ = CML.spawn serve
  fun tick n = CML.send (ticks, n)
end
