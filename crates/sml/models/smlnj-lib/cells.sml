(* Cells that can be united, and lists of properties. *)

signature UREF = sig
  type 'a uref
  val uRef : 'a -> 'a uref
  val !! : 'a uref -> 'a
  val update : 'a uref * 'a -> unit
  val equal : 'a uref * 'a uref -> bool
  val link : 'a uref * 'a uref -> bool
  val union : 'a uref * 'a uref -> bool
  val unify : ('a * 'a -> 'a) -> 'a uref * 'a uref -> bool
end

structure URef : UREF = struct
  datatype 'a state = Root of {value : 'a, rank : int} | Below of 'a state ref

  (* The cell that stands for the class, and what it holds. *)
  fun root cell = case !cell of Root held => (cell, held) | Below above => root above

  val uRef = fn value => ref (Root {value = value, rank = 0})
  val !! = fn cell => #value (#2 (root cell))
  val update = fn (cell, value) =>
    let val (top, {rank, ...}) = root cell in top := Root {value = value, rank = rank} end
  val equal = fn (a, b) => #1 (root a) = #1 (root b)
  val link = fn (a, b) => not (equal (a, b)) andalso (#1 (root a) := Below b; true)

  val union = fn (a, b) =>
    let val ((a, x), (b, y)) = (root a, root b) in
      if a = b then false
      else if #rank x > #rank y then (b := Below a; true)
      else
        (b := Root {value = #value y, rank = Int.max (#rank y, #rank x + 1)}; a := Below b; true)
    end
  val unify = fn combine => fn (a, b) =>
    let val value = combine (!! a, !! b) in union (a, b) before update (b, value) end
end

structure SimpleURef : UREF = struct
  open URef
  val union = link
  val unify = fn combine => fn (a, b) =>
    let val value = combine (!! a, !! b) in link (a, b) before update (b, value) end
end

signature PROP_LIST = sig
  type holder
  val newHolder : unit -> holder
  val clearHolder : holder -> unit
  val hasProps : holder -> bool
  val sameHolder : holder * holder -> bool
  val newProp :
    ('a -> holder) * ('a -> 'b)
    -> {peekFn : 'a -> 'b option, getFn : 'a -> 'b, setFn : 'a * 'b -> unit, clrFn : 'a -> unit}
  val newFlag : ('a -> holder) -> {getFn : 'a -> bool, setFn : 'a * bool -> unit}
end

(* A holder has a list of exceptions, and each property has a constructor of its own. *)
structure PropList : PROP_LIST = struct
  val newHolder = fn () => ref []
  val clearHolder = fn holder => holder := []
  val hasProps = fn holder => not (null (!holder))
  val sameHolder = op =

  val newProp = fn (holderOf, initial) =>
    let
      exception Property of 'b
      fun peek [] = NONE
        | peek (Property value :: _) = SOME value
        | peek (_ :: rest) = peek rest
      val others = List.filter (fn Property _ => false | _ => true)
      fun set (holder, value) = holder := Property value :: others (!holder)
      fun get (holder, owner) =
        case peek (!holder) of
          SOME value => value
        | NONE => let val value = initial owner in set (holder, value); value end
    in
      { peekFn = fn owner => peek (! (holderOf owner)),
        getFn = fn owner => get (holderOf owner, owner),
        setFn = fn (owner, value) => set (holderOf owner, value),
        clrFn = fn owner => let val holder = holderOf owner in holder := others (!holder) end }
    end

  val newFlag = fn holderOf =>
    let val {peekFn, setFn, clrFn, ...} = newProp (holderOf, ignore) in
      { getFn = fn owner => isSome (peekFn owner),
        setFn = fn (owner, isSet) => if isSet then setFn (owner, ()) else clrFn owner }
    end
end
