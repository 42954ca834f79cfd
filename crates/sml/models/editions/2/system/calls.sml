(* What the models of the operating system share. *)

structure Model'System = struct
  exception SysErr of string * int option

  (* A body opens this if its specified functions call the system. Their arguments are checked and
     converted first, which can fail too. *)
  structure Calls = struct
    val failure' = fn any =>
      ( Model'.mayRaise Overflow
      ; Model'.mayRaise Size
      ; Model'.mayRaise Subscript
      ; Model'.mayRaise Time.Time
      ; raise SysErr any )
  end

  val anyData = fn () => Model'.orAnyData ()
  val mayFail = fn () => if Model'.asHere () then () else Calls.failure' (anyData ())

  (* A system call whose type has a variable, which alone would make it unseen code. *)
  val call = fn name => fn _ => let val any = Prim.lacks name in mayFail (); any end

  (* An event that fires at any time or never. `fail` may raise when the event is made, in its guard
     or after the commit. *)
  val event = fn (name, fail) =>
    let fun offer () = (fail (); Prim.wrap (Prim.afterEvt (anyData ()), fn any => (fail (); any)))
    in Prim.lacks name; fail (); Prim.guard offer end
  val callEvt = fn name => fn _ => event (name, mayFail)

  val neverReturn = fn () => Prim.sync (Prim.never ())

  (* What follows may run again, and in another thread. *)
  val mayReturnAgain = fn () =>
    Prim.callcc (fn again => Prim.spawn (fn () => Prim.throw (again, ())))
end
