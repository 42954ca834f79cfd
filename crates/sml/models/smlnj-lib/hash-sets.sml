signature MONO_HASH_SET = sig
  structure Key : HASH_KEY
  type item = Key.hash_key
  type set

  val mkEmpty : int -> set
  val mkSingleton : item -> set
  val mkFromList : item list -> set
  val add : set * item -> unit
  val addc : set -> item -> unit
  val addList : set * item list -> unit
  val delete : set * item -> bool
  val without : set * item -> unit

  val isEmpty : set -> bool
  val numItems : set -> int
  val member : set * item -> bool
  val isSubset : set * set -> bool
  val listItems : set -> item list
  val app : (item -> unit) -> set -> unit
  val map : (item -> item) -> set -> set
  val fold : (item * 'a -> 'a) -> 'a -> set -> 'a

  structure Optional' : sig
    val copy : set -> set
    val toList : set -> item list
    val add' : item * set -> unit
    val addSet : set * set -> unit
    val subtract : set * item -> unit
    val subtract' : item * set -> unit
    val subtractc : set -> item -> unit
    val subtractList : set * item list -> unit
    val subtractSet : set * set -> unit
    val disjoint : set * set -> bool
    val union : set * set -> set
    val intersection : set * set -> set
    val difference : set * set -> set
    val mapPartial : (item -> item option) -> set -> set
    val filter : (item -> bool) -> set -> unit
    val partition : (item -> bool) -> set -> set * set
    val find : (item -> bool) -> set -> item option
    val exists : (item -> bool) -> set -> bool
    val all : (item -> bool) -> set -> bool
  end
end

(* Its name in SML/NJ 110.79. *)
signature HASH_SET = MONO_HASH_SET

functor HashSetFn (K : HASH_KEY) : MONO_HASH_SET where type Key.hash_key = K.hash_key = struct
  structure Key = K
  (* SML/NJ does not hash an item again that comes from another set. *)
  structure Table = Model'Table (
    val hashOf = fn (_, item) => if Model'.asHere () then K.hashVal item else 0w0
    val sameIn = fn (_, a, b) => Model'Lib.looseTest K.sameKey (a, b))

  val mkEmpty = fn hint => Table.make ((), hint, ())
  val copy = Table.copy
  val numItems = Table.numItems
  val isEmpty = fn set => numItems set = 0
  val member = fn (set, item) => Table.inDomain set item

  val add = fn (set, item) => Table.put (set, item, (), fn old => old)
  val add' = fn (item, set) => add (set, item)
  val addc = fn set => fn item => add (set, item)
  val addList = fn (set, items) => List.app (addc set) items
  val mkFromList = fn items => let val set = mkEmpty (length items) in addList (set, items); set end
  val mkSingleton = fn item => let val set = mkEmpty 0 in add (set, item); set end

  val delete = fn place => isSome (Table.take place)
  val subtract = fn place => ignore (Table.take place)
  val subtract' = fn (item, set) => subtract (set, item)
  val subtractc = fn set => fn item => subtract (set, item)
  val subtractList = fn (set, items) => List.app (subtractc set) items
  val without = subtract

  val fold = fn f => Table.foldi (fn (item, _, sum) => f (item, sum))
  val app = fn f => Table.foldi (fn (item, _, _) => f item) ()
  val toList = fn set => fold op :: [] set
  val listItems = toList
  val find = fn fits => fn set => List.find fits (rev (toList set))
  val exists = fn fits => fn set => isSome (find fits set)
  val all = fn fits => fn set => not (exists (fn item => not (fits item)) set)
  val filter = fn keeps => Table.filteri (fn (item, _) => keeps item)
  val mapPartial = fn f => fn set =>
    let val new = mkEmpty (numItems set)
    in app (fn item => Option.app (addc new) (f item)) set; new end
  val map = fn f => mapPartial (fn item => SOME (f item))
  val partition = fn fits => fn set =>
    let
      val hint = numItems set div 2 + 1
      val (yes, no) = (mkEmpty hint, mkEmpty hint)
    in app (fn item => if fits item then add (yes, item) else add (no, item)) set; (yes, no) end

  val addSet = fn (set, more) => app (addc set) more
  val subtractSet = fn (set, unwanted) => app (subtractc set) unwanted
  val difference = fn (a, b) => let val new = copy a in subtractSet (new, b); new end
  val union = fn (a, b) =>
    let
      val (larger, smaller) = if numItems a < numItems b then (b, a) else (a, b)
      val new = copy larger
    in addSet (new, smaller); new end
  val intersection = fn (a, b) =>
    let val (smaller, larger) = if numItems a < numItems b then (a, b) else (b, a)
    in mapPartial (fn item => if member (larger, item) then SOME item else NONE) smaller end
  val disjoint = fn (a, b) => not (exists (fn item => member (b, item)) a)
  (* SML/NJ 110.79 reads past the last bucket instead of answering `true`. *)
  val isSubset = fn (a, b) =>
    numItems a <= numItems b
    andalso all (fn item => member (b, item)) a
    andalso (Model'.mayRaise Subscript; true)
end
