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

(* A new tree is always filled by insertion, since some implementations compare the keys again. *)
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

  val mapPartiali = fn f =>
    let
      fun keep (key, value, kept) =
        case f (key, value) of SOME new => insert (kept, key, new) | NONE => kept
    in foldli keep Leaf end
  val filteri = fn keeps =>
    foldli (fn (key, value, kept) => if keeps (key, value) then insert (kept, key, value) else kept)
      Leaf

  (* Gives `f` each key with its values in `a` and in `b`. `takesRight` picks among equal keys. *)
  val merge = fn (takesRight, f, a, b) =>
    let
      fun go ([], [], merged) = merged
        | go ((j, x) :: xs, [], merged) = step ((j, SOME x, NONE), xs, [], merged)
        | go ([], (k, y) :: ys, merged) = step ((k, NONE, SOME y), [], ys, merged)
        | go (left as (j, x) :: xs, right as (k, y) :: ys, merged) =
            case compare (j, k) of
              LESS => step ((j, SOME x, NONE), xs, right, merged)
            | GREATER => step ((k, NONE, SOME y), left, ys, merged)
            | EQUAL =>
                step ((Model'Lib.survivor (takesRight, j, k), SOME x, SOME y), xs, ys, merged)
      and step (entry as (key, _, _), xs, ys, merged) =
        go (xs, ys, case f entry of SOME value => insert (merged, key, value) | NONE => merged)
    in go (listItemsi a, listItemsi b, Leaf) end

  val collate = fn compareValues => fn (a, b) =>
    let
      fun compareEntries ((j, x), (k, y)) =
        case compare (j, k) of EQUAL => compareValues (x, y) | other => other
    in List.collate compareEntries (listItemsi a, listItemsi b) end
end
