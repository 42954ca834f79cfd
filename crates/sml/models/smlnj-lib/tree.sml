(* The tree behind every ordered map and set. It is balanced by weight. *)

(* What needs no comparison of keys. *)
structure Model'Tree = struct
  (* A node has its size, then its left subtree, key, value and right subtree. *)
  datatype ('k, 'a) tree = Leaf | Node of int * (('k, 'a) tree * 'k * 'a * ('k, 'a) tree)

  val empty = Leaf
  val singleton = fn (key, value) => Node (1, (Leaf, key, value, Leaf))
  val isEmpty = fn tree => case tree of Leaf => true | Node _ => false
  val numItems = fn tree => case tree of Leaf => 0 | Node (size, _) => size

  fun balanced (parts as (left, key, value, right)) =
    let
      fun weight tree = numItems tree + 1
      fun isOutward (outer, inner) = weight inner < 2 * weight outer
      fun node (parts as (left, _, _, right)) = Node (weight left + numItems right, parts)
      fun toLeft (a, j, x, Node (_, (b, k, y, c))) = node (node (a, j, x, b), k, y, c)
        | toLeft parts = node parts
      fun toRight (Node (_, (a, j, x, b)), k, y, c) = node (a, j, x, node (b, k, y, c))
        | toRight parts = node parts
    in
      case (left, weight left > 3 * weight right, right, weight right > 3 * weight left) of
        (Node (_, heavy as (outer, _, _, inner)), true, _, _) =>
          toRight (if isOutward (outer, inner) then left else toLeft heavy, key, value, right)
      | (_, _, Node (_, heavy as (inner, _, _, outer)), true) =>
          toLeft (left, key, value, if isOutward (outer, inner) then right else toRight heavy)
      | _ => node parts
    end

  (* The keys must descend. *)
  val fromDescending = fn entries =>
    let
      fun build (0, entries) = (Leaf, entries)
        | build (size, entries) =
            case build (size div 2, entries) of
              (right, (key, value) :: entries) =>
                let val (left, entries) = build ((size - 1) div 2, entries)
                in (Node (size, (left, key, value, right)), entries) end
            | exhausted => exhausted
    in #1 (build (length entries, entries)) end

  val foldli = fn f => fn start => fn tree =>
    let
      fun go (Leaf, sum) = sum
        | go (Node (_, (left, key, value, right)), sum) = go (right, f (key, value, go (left, sum)))
    in go (tree, start) end
  val foldri = fn f => fn start => fn tree =>
    let
      fun go (Leaf, sum) = sum
        | go (Node (_, (left, key, value, right)), sum) = go (left, f (key, value, go (right, sum)))
    in go (tree, start) end
  val mapi = fn f =>
    let
      fun go Leaf = Leaf
        | go (Node (size, (left, key, value, right))) =
            Node (size, (go left, key, f (key, value), go right))
    in go end
  val findi = fn fits =>
    let
      fun go Leaf = NONE
        | go (Node (_, (left, key, value, right))) =
            case go left of
              NONE => if fits (key, value) then SOME (key, value) else go right
            | found => found
    in go end

  val foldl = fn f => foldli (fn (_, value, sum) => f (value, sum))
  val foldr = fn f => foldri (fn (_, value, sum) => f (value, sum))
  val appi = fn f => foldli (fn (key, value, _) => f (key, value)) ()
  val app = fn f => foldli (fn (_, value, _) => f value) ()
  val map = fn f => mapi (fn (_, value) => f value)
  val firsti = fn tree => findi (fn _ => true) tree
  val first = fn tree => Option.map #2 (firsti tree)
  val existsi = fn fits => fn tree => isSome (findi fits tree)
  val exists = fn fits => existsi (fn (_, value) => fits value)
  val alli = fn fits => fn tree => not (existsi (fn entry => not (fits entry)) tree)
  val all = fn fits => alli (fn (_, value) => fits value)
  val listItemsi = fn tree => foldri (fn (key, value, rest) => (key, value) :: rest) [] tree
  val listItems = fn tree => foldri (fn (_, value, rest) => value :: rest) [] tree
  val listKeys = fn tree => foldri (fn (key, _, rest) => key :: rest) [] tree
end

functor Model'SearchTree (val compare : 'k * 'k -> order) = struct
  open Model'Tree

  val insertWithi = fn combine => fn (tree, new, given) =>
    let
      val rebuild = balanced
      fun go Leaf = singleton (new, given)
        | go (Node (size, (left, key, value, right))) =
            case compare (new, key) of
              LESS => rebuild (go left, key, value, right)
            | GREATER => rebuild (left, key, value, go right)
            | EQUAL => Node (size, (left, new, combine (new, value, given), right))
    in go tree end
  val insert = fn entry => insertWithi #3 entry

  val find = fn (tree, wanted) =>
    let
      fun go Leaf = NONE
        | go (Node (_, (left, key, value, right))) =
            case compare (wanted, key) of
              LESS => go left
            | GREATER => go right
            | EQUAL => SOME value
    in go tree end
  val inDomain = fn place => isSome (find place)

  val findAndRemove = fn (tree, wanted) =>
    let
      val rebuild = balanced
      fun takeFirst (Leaf, key, value, right) = (key, value, right)
        | takeFirst (Node (_, parts), key, value, right) =
            let val (firstKey, firstValue, left) = takeFirst parts
            in (firstKey, firstValue, rebuild (left, key, value, right)) end
      fun join (left, Leaf) = left
        | join (left, Node (_, parts)) =
            let val (key, value, right) = takeFirst parts in rebuild (left, key, value, right) end
      fun go Leaf = NONE
        | go (Node (_, (left, key, value, right))) =
            case compare (wanted, key) of
              EQUAL => SOME (join (left, right), value)
            | LESS =>
                (case go left of
                   SOME (left, found) => SOME (rebuild (left, key, value, right), found)
                 | NONE => NONE)
            | GREATER =>
                (case go right of
                   SOME (right, found) => SOME (rebuild (left, key, value, right), found)
                 | NONE => NONE)
    in go tree end
  val remove = fn place =>
    case findAndRemove place of SOME both => both | NONE => raise LibBase.NotFound

  (* Some implementations fill a new tree by insertion, which compares its keys again. *)
  val keep = fn (key, value, kept) =>
    (if Model'.asHere () then () else ignore (compare (key, key)); (key, value) :: kept)

  val mapPartiali = fn f => fn tree =>
    let
      fun step (key, value, kept) =
        case f (key, value) of SOME new => keep (key, new, kept) | NONE => kept
    in fromDescending (foldli step [] tree) end
  val filteri = fn keeps => mapPartiali (fn entry => if keeps entry then SOME (#2 entry) else NONE)

  (* Gives `f` each key with its values in `a` and in `b`. `takesRight` picks among equal keys. *)
  val merge = fn (takesRight, f, a, b) =>
    let
      fun go ([], [], kept) = kept
        | go ((j, x) :: xs, [], kept) = step ((j, SOME x, NONE), xs, [], kept)
        | go ([], (k, y) :: ys, kept) = step ((k, NONE, SOME y), [], ys, kept)
        | go (left as (j, x) :: xs, right as (k, y) :: ys, kept) =
            case compare (j, k) of
              LESS => step ((j, SOME x, NONE), xs, right, kept)
            | GREATER => step ((k, NONE, SOME y), left, ys, kept)
            | EQUAL => step ((Model'Lib.survivor (takesRight, j, k), SOME x, SOME y), xs, ys, kept)
      and step (entry as (key, _, _), xs, ys, kept) =
        go (xs, ys, case f entry of SOME value => keep (key, value, kept) | NONE => kept)
    in fromDescending (go (listItemsi a, listItemsi b, [])) end

  val collate = fn compareValues => fn (a, b) =>
    let
      fun compareEntries ((j, x), (k, y)) =
        case compare (j, k) of EQUAL => compareValues (x, y) | other => other
    in List.collate compareEntries (listItemsi a, listItemsi b) end
end
