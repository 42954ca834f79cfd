(* The ordered maps and sets of the SML/NJ library, all as trees that are balanced by weight. *)

signature ORD_KEY = sig type ord_key val compare : ord_key * ord_key -> order end

structure LibBase = struct
  exception Unimplemented of string and Impossible of string and NotFound
  val failure = fn {module, func, msg} => raise Fail (concat [module, ".", func, ": ", msg])
end

local
  datatype 'a tree = Leaf | Node of {size : int, left : 'a tree, key : 'k, value : 'a, right : 'a tree}

  val weight = fn tree => case tree of Leaf => 0 | Node {size, ...} => size

  fun balanced (left, key, value, right) =
    let
      fun node (left, key, value, right) =
        Node {size = weight left + weight right + 1, left = left, key = key, value = value, right = right}
      fun outweighs (a, b, factor) = weight a + 1 > factor * (weight b + 1)
      fun toLeft (left, key, value, Node r) = node (node (left, key, value, #left r), #key r, #value r, #right r)
        | toLeft parts = node parts
      fun toRight (Node l, key, value, right) = node (#left l, #key l, #value l, node (#right l, key, value, right))
        | toRight parts = node parts
      fun parts {left, key, value, right, size} = (left, key, value, right)
    in
      case (left, right, outweighs (left, right, 3), outweighs (right, left, 3)) of
        (Node l, _, true, _) => toRight (if outweighs (#right l, #left l, 1) then toLeft (parts l) else left, key, value, right)
      | (_, Node r, _, true) => toLeft (left, key, value, if outweighs (#left r, #right r, 1) then toRight (parts r) else right)
      | _ => node (left, key, value, right)
    end
in
  functor BinaryMapFn (Key : ORD_KEY) = struct
    structure Key = Key
    val empty = Leaf
    val numItems = weight
    val isEmpty = fn tree => weight tree = 0
    val singleton = fn (key, value) => Node {size = 1, left = Leaf, key = key, value = value, right = Leaf}

    val insertWithi = fn combine => fn (tree, new, given) =>
      let
        val rebuild = balanced
        fun go Leaf = singleton (new, given)
          | go (Node {size, left, key, value, right}) =
              case Key.compare (new, key) of
                LESS => rebuild (go left, key, value, right)
              | GREATER => rebuild (left, key, value, go right)
              | EQUAL => Node {size = size, left = left, key = new, value = combine (new, value, given), right = right}
      in go tree end
    val insertWith = fn combine => insertWithi (fn (_, old, new) => combine (old, new))
    val insert = fn entry => insertWithi #3 entry
    val insert' = fn ((key, value), tree) => insert (tree, key, value)

    fun find (Leaf, _) = NONE
      | find (Node {left, key, value, right, ...}, wanted) =
          case Key.compare (wanted, key) of LESS => find (left, wanted) | GREATER => find (right, wanted) | EQUAL => SOME value
    val lookup = fn place => case find place of SOME value => value | NONE => raise LibBase.NotFound
    val inDomain = fn place => isSome (find place)

    fun firsti Leaf = NONE
      | firsti (Node {left = Leaf, key, value, ...}) = SOME (key, value)
      | firsti (Node {left, ...}) = firsti left
    val first = fn tree => Option.map #2 (firsti tree)

    val findAndRemove = fn (tree, wanted) =>
      let
        val rebuild = balanced
        fun without (Leaf, _) = Leaf
          | without (Node {left, key, value, right, ...}, wanted) =
              case Key.compare (wanted, key) of
                LESS => rebuild (without (left, wanted), key, value, right)
              | GREATER => rebuild (left, key, value, without (right, wanted))
              | EQUAL => case firsti right of SOME (next, its) => rebuild (left, next, its, without (right, next)) | NONE => left
      in Option.map (fn value => (without (tree, wanted), value)) (find (tree, wanted)) end
    val remove = fn place => case findAndRemove place of SOME both => both | NONE => raise LibBase.NotFound

    val foldli = fn f => fn start => fn tree =>
      let fun go (Leaf, sum) = sum | go (Node {left, key, value, right, ...}, sum) = go (right, f (key, value, go (left, sum)))
      in go (tree, start) end
    val foldri = fn f => fn start => fn tree =>
      let fun go (Leaf, sum) = sum | go (Node {left, key, value, right, ...}, sum) = go (left, f (key, value, go (right, sum)))
      in go (tree, start) end
    val mapi = fn f =>
      let
        fun go Leaf = Leaf
          | go (Node {size, left, key, value, right}) = Node {size = size, left = go left, key = key, value = f (key, value), right = go right}
      in go end

    val foldl = fn f => foldli (fn (_, value, sum) => f (value, sum))
    val foldr = fn f => foldri (fn (_, value, sum) => f (value, sum))
    val appi = fn f => foldli (fn (key, value, _) => f (key, value)) ()
    val app = fn f => appi (f o #2)
    val map = fn f => mapi (f o #2)
    val listItemsi = fn tree => foldri (fn (key, value, rest) => (key, value) :: rest) [] tree
    val listItems = fn tree => foldr op :: [] tree
    val listKeys = fn tree => foldri (fn (key, _, rest) => key :: rest) [] tree
    val mapPartiali = fn f =>
      foldli (fn (key, value, kept) => case f (key, value) of SOME new => insert (kept, key, new) | NONE => kept) Leaf
    val mapPartial = fn f => mapPartiali (f o #2)
    val filteri = fn keeps => mapPartiali (fn entry => if keeps entry then SOME (#2 entry) else NONE)
    val filter = fn keeps => filteri (keeps o #2)
    val existsi = fn fits => List.exists fits o listItemsi
    val exists = fn fits => List.exists fits o listItems
    val alli = fn fits => List.all fits o listItemsi
    val all = fn fits => List.all fits o listItems

    val unionWithi = fn combine => fn (a, b) => foldli (fn (key, value, sum) => insertWithi combine (sum, key, value)) a b
    val unionWith = fn combine => unionWithi (fn (_, x, y) => combine (x, y))
    val intersectWithi = fn combine => fn (a, b) =>
      mapPartiali (fn (key, x) => Option.map (fn y => combine (key, x, y)) (find (b, key))) a
    val intersectWith = fn combine => intersectWithi (fn (_, x, y) => combine (x, y))
    val mergeWithi = fn merge => fn (a, b) =>
      mapPartiali (fn (key, _) => merge (key, find (a, key), find (b, key))) (unionWithi #2 (map ignore a, map ignore b))
    val mergeWith = fn merge => mergeWithi (fn (_, x, y) => merge (x, y))
    val collate = fn compare => fn (a, b) =>
      List.collate (fn ((j, x), (k, y)) => case Key.compare (j, k) of EQUAL => compare (x, y) | other => other) (listItemsi a, listItemsi b)
    val extends = fn fits => fn (a, b) => alli (fn (key, y) => case find (a, key) of SOME x => fits (x, y) | NONE => false) b
    val equiv = fn fits => fn (a, b) => weight a = weight b andalso extends fits (a, b)
  end
end

functor BinarySetFn (Key : ORD_KEY) = struct
  structure Key = Key
  local structure Map = BinaryMapFn (Key) in
    val empty = Map.empty
    val isEmpty = Map.isEmpty
    val numItems = Map.numItems
    val member = Map.inDomain
    val toList = Map.listKeys
    val singleton = fn item => Map.singleton (item, ())
    val add = fn (set, item) => Map.insert (set, item, ())
    val delete = fn place => #1 (Map.remove place)
    val subtract = fn (set, item) => case Map.findAndRemove (set, item) of SOME (rest, _) => rest | NONE => set
    val foldl = fn f => Map.foldli (fn (item, _, sum) => f (item, sum))
    val foldr = fn f => Map.foldri (fn (item, _, sum) => f (item, sum))
    val filter = fn keeps => Map.filteri (keeps o #1)
    val union = fn sets => Map.unionWithi #2 sets
    val combineWith = fn keeps => Map.mergeWithi (fn (item, a, b) => if keeps (item, isSome a, isSome b) then SOME () else NONE)
  end
  val listItems = toList
  val add' = fn (item, set) => add (set, item)
  val subtract' = fn (item, set) => subtract (set, item)
  val addList = fn (set, items) => List.foldl add' set items
  val subtractList = fn (set, items) => List.foldl subtract' set items
  val fromList = fn items => addList (empty, items)
  val minItem = fn set => hd (toList set)
  val maxItem = fn set => List.last (toList set)
  val app = fn f => foldl (f o #1) ()
  val map = fn f => fromList o map f o toList
  val mapPartial = fn f => fromList o List.mapPartial f o toList
  val exists = fn fits => List.exists fits o toList
  val all = fn fits => List.all fits o toList
  val find = fn fits => List.find fits o toList
  val partition = fn fits => fn set => let val (yes, no) = List.partition fits (toList set) in (fromList yes, fromList no) end
  val intersection = fn (a, b) => filter (fn item => member (b, item)) a
  val difference = fn (a, b) => filter (fn item => not (member (b, item))) a
  val isSubset = fn (a, b) => all (fn item => member (b, item)) a
  val disjoint = fn (a, b) => not (exists (fn item => member (b, item)) a)
  val compare = fn (a, b) => List.collate Key.compare (toList a, toList b)
  val equal = fn sets => compare sets = EQUAL
end

functor RedBlackMapFn = BinaryMapFn and SplayMapFn = BinaryMapFn and ListMapFn = BinaryMapFn
functor RedBlackSetFn = BinarySetFn and SplaySetFn = BinarySetFn and ListSetFn = BinarySetFn

(* Integers, words and atoms all compare alike. *)
structure IntBinaryMap = BinaryMapFn (Model'.Ordered) and IntBinarySet = BinarySetFn (Model'.Ordered)
structure IntRedBlackMap = IntBinaryMap and IntListMap = IntBinaryMap and WordRedBlackMap = IntBinaryMap
structure AtomMap = IntBinaryMap and AtomBinaryMap = IntBinaryMap and AtomRedBlackMap = IntBinaryMap
structure IntRedBlackSet = IntBinarySet and IntListSet = IntBinarySet and WordRedBlackSet = IntBinarySet
structure AtomSet = IntBinarySet and AtomBinarySet = IntBinarySet and AtomRedBlackSet = IntBinarySet
