(* The ordered maps. `Key` is the user's structure, and `compare` is how the map calls it. *)

(* Of two equal keys, a union or an intersection keeps the left one, unless it goes `bySize`. *)
functor Model'Map (
  structure Key : ORD_KEY
  val compare : 'k * 'k -> order
  val bySize : bool
) = struct
  structure Key = Key
  structure Tree = Model'SearchTree (val compare = compare)
  open Tree

  val insert' = fn ((key, value), tree) => insert (tree, key, value)
  val insertWith = fn combine => insertWithi (fn (_, old, new) => combine (old, new))
  val lookup = fn place => case find place of SOME value => value | NONE => raise LibBase.NotFound
  val mapPartial = fn f => mapPartiali (fn (_, value) => f value)
  val filter = fn keeps => filteri (fn (_, value) => keeps value)

  val unionWithi = fn combine => fn (a, b) =>
    let
      fun either (key, SOME x, SOME y) = SOME (combine (key, x, y))
        | either (_, NONE, right) = right
        | either (_, left, NONE) = left
    in merge (bySize andalso numItems a > numItems b, either, a, b) end
  val intersectWithi = fn combine => fn (a, b) =>
    let fun both (key, SOME x, SOME y) = SOME (combine (key, x, y)) | both _ = NONE
    in merge (bySize andalso numItems a <= numItems b, both, a, b) end
  val mergeWithi = fn f => fn (a, b) => merge (false, f, a, b)
  val unionWith = fn combine => unionWithi (fn (_, x, y) => combine (x, y))
  val intersectWith = fn combine => intersectWithi (fn (_, x, y) => combine (x, y))
  val mergeWith = fn f => mergeWithi (fn (_, x, y) => f (x, y))

  val extends = fn fits => fn (a, b) =>
    numItems a >= numItems b
    andalso alli (fn (key, y) => case find (a, key) of SOME x => fits (x, y) | NONE => false) b
  val equiv = fn fits => fn (a, b) => numItems a = numItems b andalso extends fits (a, b)
end

local
  functor OfUser (structure Key : ORD_KEY val bySize : bool) = Model'Map (
    structure Key = Key
    val compare = fn keys => Model'Lib.looseOrder Key.compare keys
    val bySize = bySize)

  (* These keys' comparison has no effect, and equal keys are alike. *)
  functor OfLibrary (Key : ORD_KEY) =
    Model'Map (structure Key = Key val compare = Key.compare val bySize = false)

  structure Numbers = OfLibrary (val compare = Model'.compare)

  (* In a list map, `all` and `alli` end in `false` even if every value fits. *)
  structure ListQuirks = struct
    val alli = fn fits => fn tree => Model'Tree.alli fits tree andalso not (Model'.asHere ())
    val all = fn fits => alli (fn (_, value) => fits value)
  end
in
  functor BinaryMapFn (K : ORD_KEY) : ORD_MAP where type Key.ord_key = K.ord_key =
    OfUser (structure Key = K val bySize = true)
  functor SplayMapFn = BinaryMapFn
  functor RedBlackMapFn (K : ORD_KEY) : ORD_MAP where type Key.ord_key = K.ord_key =
    OfUser (structure Key = K val bySize = false)
  functor ListMapFn (K : ORD_KEY) : ORD_MAP where type Key.ord_key = K.ord_key = struct
    structure Map = OfUser (structure Key = K val bySize = false)
    open Map ListQuirks
  end

  structure IntBinaryMap : ORD_MAP where type Key.ord_key = int = Numbers
  structure IntRedBlackMap = IntBinaryMap
  structure IntListMap : ORD_MAP where type Key.ord_key = int = struct open Numbers ListQuirks end
  structure WordRedBlackMap : ORD_MAP where type Key.ord_key = word = Numbers
  structure AtomMap : ORD_MAP where type Key.ord_key = Atom.atom =
    OfLibrary (val compare = Atom.compare)
  structure AtomBinaryMap = AtomMap
  structure AtomRedBlackMap = AtomMap
end
