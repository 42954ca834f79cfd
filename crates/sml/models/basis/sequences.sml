(* The bodies of all vectors, arrays and slices. They have no types, so that each serves for many
   elements. A string is a vector of its own sort. *)

(* The traversals give `sub` only indices that are in range. *)
functor Model'Reading (val length : 's -> int val sub : 's * int -> 'a) = struct
  local
    val next = fn i => Model'.plus (i, 1)
    val previous = fn i => Model'.minus (i, 1)
  in
    val length = length

    val foldli = fn f => fn start => fn items =>
      let
        fun go (i, sum) = if i < length items then go (next i, f (i, sub (items, i), sum)) else sum
      in go (0, start) end
    val foldri = fn f => fn start => fn items =>
      let fun go (i, sum) = if i < 0 then sum else go (previous i, f (i, sub (items, i), sum))
      in go (previous (length items), start) end
    val foldl = fn f => foldli (fn (_, x, sum) => f (x, sum))
    val foldr = fn f => foldri (fn (_, x, sum) => f (x, sum))

    val appi = fn f => fn items =>
      let fun go i = if i < length items then (f (i, sub (items, i)); go (next i)) else ()
      in go 0 end
    val app = fn f => fn items =>
      let fun go i = if i < length items then (f (sub (items, i)); go (next i)) else ()
      in go 0 end

    val findi = fn fits => fn items =>
      let
        fun go i =
          if i < length items then
            let val entry = (i, sub (items, i))
            in if fits entry then SOME entry else go (next i) end
          else NONE
      in go 0 end
    val find = fn fits => Option.map #2 o findi (fits o #2)
    val exists = fn fits => fn items =>
      let fun go i = i < length items andalso (fits (sub (items, i)) orelse go (next i)) in go 0 end
    val all = fn fits => fn items =>
      let fun go i = length items <= i orelse fits (sub (items, i)) andalso go (next i) in go 0 end

    val toList = fn items =>
      let fun go (i, tail) = if i < 0 then tail else go (previous i, sub (items, i) :: tail)
      in go (previous (length items), []) end

    val collate = fn compare => fn (a, b) =>
      let
        fun go i =
          if i < length a andalso i < length b then
            case compare (sub (a, i), sub (b, i)) of EQUAL => go (next i) | other => other
          else Model'.compare (length a, length b)
      in go 0 end

    val sub = fn (items, i) => (Model'.checkIndex (i, length items); sub (items, i))
  end
end

(* A slice is its base, its start and its length. *)
functor Model'Slice (
  val baseLength : 's -> int
  val baseAt : 's * int -> 'a
  val pack : 'a list -> 'v
) = struct
  val at = fn ((base, start, _), i) => baseAt (base, Model'.plus (start, i))
  structure Reading = Model'Reading (val length = fn (_, _, count) => count val sub = at)
  open Reading

  (* SML/NJ 110.79 adds the start to the index before it checks it. *)
  val sub = fn place => (Model'.mayRaise Overflow; sub place)

  val full = fn base => (base, 0, baseLength base)
  val base = Model'.identity
  val isEmpty = fn items => length items = 0
  val subslice = fn ((base, start, count), skip, wanted) =>
    let
      val left = Model'.minus (count, skip)
      val kept = getOpt (wanted, left)
    in
      if skip < 0 orelse kept < 0 orelse left < kept then raise Subscript
      else (base, Model'.plus (start, skip), kept)
    end
  val slice = fn (base, skip, wanted) => subslice (full base, skip, wanted)

  val first = fn ((base, start, _), n) => (base, start, n)
  val behind = fn ((base, start, count), n) =>
    (base, Model'.plus (start, n), Model'.minus (count, n))
  val splitAt = fn (items, n) =>
    if n < 0 orelse length items < n then raise Subscript else (first (items, n), behind (items, n))
  val getItem = fn items => if isEmpty items then NONE else SOME (at (items, 0), behind (items, 1))

  (* The compilers refuse a negative count when they get the slice, and the Basis at once. *)
  val trimming = fn (n, trim) =>
    (Model'.mayRaise Subscript;
     fn items =>
       if n < 0 then raise Subscript else trim (items, Model'.Arithmetic.min (n, length items)))
  val triml = fn n => trimming (n, behind)
  val trimr = fn n => trimming (n, fn (items, n) => first (items, Model'.minus (length items, n)))

  val vector = fn items => pack (toList items)
  val getVec = fn (items, n) =>
    if n < 0 then raise Subscript
    else if length items < n then NONE
    else SOME (vector (first (items, n)), behind (items, n))
  val mapi = fn f => fn items => pack (Model'.listOf (length items, fn i => f (i, at (items, i))))
  val map = fn f => fn items => pack (Model'.listOf (length items, fn i => f (at (items, i))))
end

structure Model'Cells = struct
  val write = fn (items, array, start) =>
    let
      fun go ([], _) = ()
        | go (x :: rest, i) = (Prim.update (array, i, x); go (rest, Model'.plus (i, 1)))
    in go (items, start) end
  val ofList = fn items =>
    let val array = Prim.array (length items) in write (items, array, 0); array end
  val tabulate = fn (count, f) =>
    let
      val array = (Model'.checkSize count; Prim.array count)
      fun go i = if i < count then (Prim.update (array, i, f i); go (Model'.plus (i, 1))) else array
    in go 0 end

  (* SML/NJ adds the length to the start before it checks it. *)
  val copy = fn (items, array, start) =>
    if start < 0 orelse Prim.length array < start + length items then raise Subscript
    else write (items, array, start)
end

(* `at` and `pack` check nothing. *)
functor Model'Sequences (
  val length : 'v -> int
  val at : 'v * int -> 'a
  val pack : 'a list -> 'v
) = struct
  val pack = pack

  structure Vector = struct
    structure Reading = Model'Reading (val length = length val sub = at)
    open Reading

    val maxLen = Model'.maxLen
    val fromList = fn items => (Model'.checkSize (List.length items); pack items)
    val tabulate = fn (count, f) => (Model'.checkSize count; pack (Model'.listOf (count, f)))
    val mapi = fn f => fn items => pack (Model'.listOf (length items, fn i => f (i, at (items, i))))
    val map = fn f => fn items => pack (Model'.listOf (length items, fn i => f (at (items, i))))
    (* SML/NJ gives a copy if the index is out of range. *)
    val update = fn (items, place, new) =>
      (Model'.mayRaise Subscript; mapi (fn (i, old) => if i = place then new else old) items)
    val concat = fn parts => fromList (List.concatMap toList parts)
    val append = fn (items, last) => fromList (toList items @ [last])
    val prepend = fn (first, items) => fromList (first :: toList items)
  end

  structure VectorSlice = struct
    structure Slice = Model'Slice (val baseLength = length val baseAt = at val pack = pack)
    open Slice
    val concat = fn parts => Vector.fromList (List.concatMap toList parts)
  end

  structure Array = struct
    structure Reading = Model'Reading (val length = Prim.length val sub = Prim.sub)
    open Reading

    val maxLen = Model'.maxLen
    val tabulate = Model'Cells.tabulate
    val array = fn (count, initial) => tabulate (count, fn _ => initial)
    val fromList = fn items => (Model'.checkSize (List.length items); Model'Cells.ofList items)
    val fromVector = fn vector => Model'Cells.ofList (Vector.toList vector)
    val vector = fn array => pack (toList array)
    val toVector = vector
    val update = fn (array, i, new) =>
      (Model'.checkIndex (i, length array); Prim.update (array, i, new); ())
    val modifyi = fn f => fn array => appi (fn (i, x) => Prim.update (array, i, f (i, x))) array
    val modify = fn f => fn array => appi (fn (i, x) => Prim.update (array, i, f x)) array
    val copy = fn {src, dst, di} => Model'Cells.copy (toList src, dst, di)
    val copyVec = fn {src, dst, di} => Model'Cells.copy (Vector.toList src, dst, di)
  end

  structure ArraySlice = struct
    structure Slice =
      Model'Slice (val baseLength = Prim.length val baseAt = Prim.sub val pack = pack)
    open Slice

    val set = fn ((array, start, _), i, new) => Prim.update (array, Model'.plus (start, i), new)
    val update = fn (items, i, new) =>
      (Model'.mayRaise Overflow; Model'.checkIndex (i, length items); set (items, i, new); ())
    val modifyi = fn f => fn items => appi (fn (i, x) => set (items, i, f (i, x))) items
    val modify = fn f => fn items => appi (fn (i, x) => set (items, i, f x)) items
    val copy = fn {src, dst, di} => Model'Cells.copy (toList src, dst, di)
    val copyVec = fn {src, dst, di} => Model'Cells.copy (VectorSlice.toList src, dst, di)
  end
end

(* A vector has its elements twice. The array serves an index, and the list a traversal: there the
   analysis can see that each element comes once. *)
local
  datatype 'a vector = Vector of 'a array
in
  structure Model'Any = struct
    structure Indexed = Model'Sequences (
      val length = fn (Vector array, _) => Prim.length array
      val at = fn ((Vector array, _), i) => Prim.sub (array, i)
      val pack = fn items => (Vector (Model'Cells.ofList items), items))
    open Indexed

    structure Vector = struct
      open Vector

      val toList = fn (_, items) => items
      val app = fn f => fn vector => List.app f (toList vector)
      val map = fn f => fn vector => pack (List.map f (toList vector))
      val foldl = fn f => fn start => fn vector => List.foldl f start (toList vector)
      val foldr = fn f => fn start => fn vector => List.foldl f start (rev (toList vector))
      val foldli = fn f => fn start => fn vector =>
        let
          fun go (_, [], sum) = sum
            | go (i, x :: rest, sum) = go (Model'.plus (i, 1), rest, f (i, x, sum))
        in go (0, toList vector, start) end
      val appi = fn f => foldli (fn (i, x, _) => f (i, x)) ()
      val mapi = fn f => fn vector =>
        pack (rev (foldli (fn (i, x, done) => f (i, x) :: done) [] vector))
      val concat = fn parts => fromList (List.concatMap toList parts)
    end
  end
end

structure Model'Chars =
  Model'Sequences (val length = Prim.length val at = Model'.charAt val pack = Model'.join)
