(* The ordered sets. `Key` is the user's structure, and `compare` is how the set calls it. *)

functor Model'Set (
  structure Key : ORD_KEY
  val compare : 'k * 'k -> order
  val unionTakesRight : bool
  val intersectionTakesRight : bool
) = struct
  structure Key = Key
  structure Tree = Model'SearchTree (val compare = compare)

  val empty = Tree.empty
  val isEmpty = Tree.isEmpty
  val numItems = Tree.numItems
  val member = Tree.inDomain
  val toList = Tree.listKeys
  val listItems = toList
  val singleton = fn item => Tree.singleton (item, ())
  val minItem = fn set => case Tree.firsti set of SOME (item, _) => item | NONE => raise Empty
  val maxItem = fn set => List.last (toList set)

  val add = fn (set, item) => Tree.insert (set, item, ())
  val add' = fn (item, set) => add (set, item)
  val addList = fn (set, items) => List.foldl add' set items
  val fromList = fn items => addList (empty, items)
  val delete = fn place => #1 (Tree.remove place)
  val subtract = fn (set, item) =>
    case Tree.findAndRemove (set, item) of SOME (rest, _) => rest | NONE => set
  val subtract' = fn (item, set) => subtract (set, item)

  val foldl = fn f => Tree.foldli (fn (item, _, sum) => f (item, sum))
  val foldr = fn f => Tree.foldri (fn (item, _, sum) => f (item, sum))
  val app = fn f => Tree.foldli (fn (item, _, _) => f item) ()
  val map = fn f => foldl (fn (item, set) => add (set, f item)) empty
  val mapPartial = fn f =>
    foldl (fn (item, set) => case f item of SOME new => add (set, new) | NONE => set) empty
  val filter = fn keeps => Tree.filteri (fn (item, _) => keeps item)
  val partition = fn fits => fn set =>
    let
      fun place (item, (yes, no)) =
        if fits item then (Tree.keep (item, (), yes), no) else (yes, Tree.keep (item, (), no))
      val (yes, no) = foldl place ([], []) set
    in (Tree.fromDescending yes, Tree.fromDescending no) end
  val find = fn fits => fn set => Option.map #1 (Tree.findi (fn (item, _) => fits item) set)
  val exists = fn fits => Tree.existsi (fn (item, _) => fits item)
  val all = fn fits => Tree.alli (fn (item, _) => fits item)

  val union = fn (a, b) => Tree.merge (unionTakesRight, fn _ => SOME (), a, b)
  val intersection = fn (a, b) =>
    Tree.merge (intersectionTakesRight, fn (_, SOME _, inRight) => inRight | _ => NONE, a, b)
  val combineWith = fn keeps => fn (a, b) =>
    let fun kept (item, x, y) = if keeps (item, isSome x, isSome y) then SOME () else NONE
    in Tree.merge (false, kept, a, b) end
  val difference = fn (a, b) => filter (fn item => not (member (b, item))) a
  val subtractList = fn (set, items) => foldl subtract' set (fromList items)

  val isSubset = fn (a, b) => all (fn item => member (b, item)) a
  val disjoint = fn (a, b) => not (exists (fn item => member (b, item)) a)
  val equal = fn (a, b) => numItems a = numItems b andalso isSubset (a, b)
  val compare = fn sets => Tree.collate (fn _ => EQUAL) sets
end

local
  functor OfUser (
    structure Key : ORD_KEY
    val unionTakesRight : bool
    val intersectionTakesRight : bool
  ) = Model'Set (
    structure Key = Key
    val compare = fn items => Model'Lib.looseOrder Key.compare items
    val unionTakesRight = unionTakesRight
    val intersectionTakesRight = intersectionTakesRight)

  (* These items' comparison has no effect, and equal items are alike. *)
  functor OfLibrary (Key : ORD_KEY) = Model'Set (
    structure Key = Key
    val compare = Key.compare
    val unionTakesRight = false
    val intersectionTakesRight = false)

  structure Numbers = OfLibrary (val compare = Model'.compare)
in
  functor BinarySetFn (K : ORD_KEY) : ORD_SET where type Key.ord_key = K.ord_key =
    OfUser (structure Key = K val unionTakesRight = false val intersectionTakesRight = true)
  functor SplaySetFn (K : ORD_KEY) : ORD_SET where type Key.ord_key = K.ord_key = struct
    structure Set =
      OfUser (structure Key = K val unionTakesRight = true val intersectionTakesRight = false)
    open Set
    (* In SML/NJ 110.79 it is false without trying an item. *)
    val all = fn fits => fn set => Model'.asHere () andalso all fits set
  end
  functor RedBlackSetFn (K : ORD_KEY) : ORD_SET where type Key.ord_key = K.ord_key =
    OfUser (structure Key = K val unionTakesRight = false val intersectionTakesRight = false)
  functor ListSetFn (K : ORD_KEY) : ORD_SET where type Key.ord_key = K.ord_key = struct
    structure Set =
      OfUser (structure Key = K val unionTakesRight = false val intersectionTakesRight = false)
    open Set
    val addList = fn (set, items) => union (set, fromList items)

    (* An ascending prefix wins over the items behind it. *)
    val fromList = fn items =>
      let
        fun go (set, x :: (rest as y :: _)) =
              if Model'Lib.looseOrder K.compare (x, y) = LESS then go (add (set, x), rest)
              else addList (add (set, x), rest)
          | go (set, short) = List.foldl add' set short
      in go (empty, items) end
  end

  structure IntBinarySet : ORD_SET where type Key.ord_key = int = Numbers
  structure IntRedBlackSet = IntBinarySet
  structure IntListSet = IntBinarySet
  structure WordRedBlackSet : ORD_SET where type Key.ord_key = word = Numbers
  structure AtomSet : ORD_SET where type Key.ord_key = Atom.atom =
    OfLibrary (val compare = Atom.compare)
  structure AtomBinarySet = AtomSet
  structure AtomRedBlackSet = AtomSet
end
