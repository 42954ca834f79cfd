(* The small structures that only SML/NJ has. *)

signature FN = sig
  val id : 'a -> 'a
  val const : 'a -> 'b -> 'a
  val apply : ('a -> 'b) * 'a -> 'b
  val o : ('b -> 'c) * ('a -> 'b) -> 'a -> 'c
  val curry : ('a * 'b -> 'c) -> 'a -> 'b -> 'c
  val uncurry : ('a -> 'b -> 'c) -> 'a * 'b -> 'c
  val flip : ('a * 'b -> 'c) -> 'b * 'a -> 'c
  val repeat : int -> ('a -> 'a) -> 'a -> 'a
  val equal : ''a -> ''a -> bool
  val notEqual : ''a -> ''a -> bool
end

structure Fn : FN = struct
  val id = Model'.identity
  val const = fn x => fn _ => x
  val apply = fn (f, x) => f x
  val op o = op o
  val curry = fn f => fn x => fn y => f (x, y)
  val uncurry = fn f => fn (x, y) => f x y
  val flip = fn f => fn (x, y) => f (y, x)
  val equal = fn a => fn b => a = b
  val notEqual = fn a => fn b => a <> b
  val repeat = fn count =>
    if count < 0 then raise Domain
    else fn f => fn start =>
      let fun go (0, x) = x | go (left, x) = go (Model'.minus (left, 1), f x)
      in go (count, start) end
end

signature EITHER = sig
  datatype ('l, 'r) either = INL of 'l | INR of 'r

  val isLeft : ('l, 'r) either -> bool
  val isRight : ('l, 'r) either -> bool
  val asLeft : ('l, 'r) either -> 'l option
  val asRight : ('l, 'r) either -> 'r option
  val map : ('l -> 'a) * ('r -> 'b) -> ('l, 'r) either -> ('a, 'b) either
  val app : ('l -> unit) * ('r -> unit) -> ('l, 'r) either -> unit
  val fold : ('l * 'a -> 'a) * ('r * 'a -> 'a) -> 'a -> ('l, 'r) either -> 'a
  val proj : ('a, 'a) either -> 'a
  val partition : ('l, 'r) either list -> 'l list * 'r list
  structure Optional' : sig
    val mapLeft : ('l -> 'a) -> ('l, 'r) either -> ('a, 'r) either
    val mapRight : ('r -> 'a) -> ('l, 'r) either -> ('l, 'a) either
    val appLeft : ('l -> unit) -> ('l, 'r) either -> unit
    val appRight : ('r -> unit) -> ('l, 'r) either -> unit
  end
end

structure Either : EITHER = struct
  datatype ('l, 'r) either = INL of 'l | INR of 'r

  val isLeft = fn either => case either of INL _ => true | INR _ => false
  val isRight = fn either => case either of INL _ => false | INR _ => true
  val asLeft = fn either => case either of INL x => SOME x | INR _ => NONE
  val asRight = fn either => case either of INL _ => NONE | INR x => SOME x
  val proj = fn either => case either of INL x => x | INR x => x
  val map = fn (left, right) => fn INL x => INL (left x) | INR x => INR (right x)
  val mapLeft = fn f => map (f, Fn.id)
  val mapRight = fn f => map (Fn.id, f)
  val app = fn (left, right) => fn INL x => left x | INR x => right x
  val appLeft = fn f => app (f, ignore)
  val appRight = fn f => app (ignore, f)
  val fold = fn (left, right) => fn start => fn INL x => left (x, start) | INR x => right (x, start)
  val partition = fn items => (List.mapPartial asLeft items, List.mapPartial asRight items)
end

signature REF = sig
  datatype 'a ref = ref of 'a

  val ! : 'a ref -> 'a
  val := : 'a ref * 'a -> unit
  val exchange : 'a ref * 'a -> 'a
  val swap : 'a ref * 'a ref -> unit
  val app : ('a -> unit) -> 'a ref -> unit
  val map : ('a -> 'b) -> 'a ref -> 'b ref
  val modify : ('a -> 'a) -> 'a ref -> unit
end

structure Ref : REF where type 'a ref = 'a ref = struct
  type 'a ref = 'a ref
  val ref = Prim.ref

  val ! = !
  val op := = op :=
  val exchange = fn (cell, new) => !cell before cell := new
  val swap = fn (a, b) => b := exchange (a, !b)
  val app = fn f => fn cell => f (!cell)
  val map = fn f => fn cell => ref (f (!cell))
  val modify = fn f => fn cell => cell := f (!cell)
end

signature UNIVERSAL = sig
  type universal
  type 'a tag

  val tag : unit -> 'a tag
  val tagInject : 'a tag -> 'a -> universal
  val tagIs : 'a tag -> universal -> bool
  val tagProject : 'a tag -> universal -> 'a
end

(* A tag is a function that wraps a value, and one that unwraps it. *)
structure Universal : UNIVERSAL = struct
  type universal = exn

  val tag = fn () => let exception Tagged of 'a in (Tagged, fn Tagged x => SOME x | _ => NONE) end
  val tagInject = fn (wrap, _) => wrap
  val tagIs = fn (_, unwrap) => isSome o unwrap
  val tagProject = fn (_, unwrap) => fn wrapped =>
    case unwrap wrapped of SOME x => x | NONE => raise Match
end
