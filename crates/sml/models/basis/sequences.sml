(* Arrays, vectors and their slices. A string is a vector of characters of its own sort. *)

functor Model'Reading (val length : 's -> int val sub : 's * int -> 'a) = struct
  val length = length
  val sub = sub

  val foldli = fn f => fn start => fn items =>
    let
      val count = length items
      fun go (i, sum) = if i < count then go (i + 1, f (i, sub (items, i), sum)) else sum
    in go (0, start) end
  val foldri = fn f => fn start => fn items =>
    let fun go (i, sum) = if i < 0 then sum else go (i - 1, f (i, sub (items, i), sum))
    in go (length items - 1, start) end
  val findi = fn fits => fn items =>
    let
      fun go i =
        if i >= length items then NONE
        else let val entry = (i, sub (items, i)) in if fits entry then SOME entry else go (i + 1) end
    in go 0 end

  val foldl = fn f => foldli (fn (_, x, sum) => f (x, sum))
  val foldr = fn f => foldri (fn (_, x, sum) => f (x, sum))
  val appi = fn f => foldli (fn (i, x, _) => f (i, x)) ()
  val app = fn f => foldli (fn (_, x, _) => f x) ()
  val find = fn fits => Option.map #2 o findi (fits o #2)
  val exists = fn fits => isSome o findi (fits o #2)
  val all = fn fits => not o exists (not o fits)
  val toList = fn items => foldr op :: [] items
  val collate = fn compare => fn (a, b) => List.collate compare (toList a, toList b)
end

functor Model'Vector (val length : 's -> int val sub : 's * int -> 'a val fromList : 'a list -> 's) = struct
  local structure Reading = Model'Reading (val length = length val sub = sub) in open Reading end
  val maxLen = 16777215
  val fromList = fromList
  val tabulate = fn (count, f) => fromList (List.tabulate (count, f))
  val mapi = fn f => fn items => tabulate (length items, fn i => f (i, sub (items, i)))
  val map = fn f => mapi (f o #2)
  val update = fn (items, at, new) => (sub (items, at); mapi (fn (i, old) => if i = at then new else old) items)
  val concat = fn parts => fromList (List.concat (List.map toList parts))
end

(* A slice is its base, its start and its length. *)
functor Model'Slice (val baseLength : 's -> int val baseSub : 's * int -> 'a val fromList : 'a list -> 'v) = struct
  local
    structure Reading = Model'Reading (
      val length = fn (_, _, count) => count
      val sub = fn ((base, start, count), i) =>
        if i < 0 orelse i >= count then raise Subscript else baseSub (base, start + i))
  in open Reading end

  val full = fn base => (base, 0, baseLength base)
  val base = Model'.identity
  val subslice = fn ((base, start, count), skip, wanted) =>
    let val kept = getOpt (wanted, count - skip)
    in if skip < 0 orelse kept < 0 orelse kept > count - skip then raise Subscript else (base, start + skip, kept) end
  val slice = fn (base, skip, wanted) => subslice (full base, skip, wanted)
  val isEmpty = fn items => length items = 0
  val getItem = fn (items as (base, start, count)) =>
    if count = 0 then NONE else SOME (baseSub (base, start), (base, start + 1, count - 1))
  val vector = fn items => fromList (toList items)
  val concat = fn parts => fromList (List.concat (List.map toList parts))
  val map = fn f => fromList o List.map f o toList
  val mapi = fn f => fromList o List.mapi f o toList
end

local
  val checked = fn (array, i) => if i < 0 orelse i >= Prim.length array then raise Subscript else ()
  val arraySub = fn (array, i) => (checked (array, i); Prim.sub (array, i))
  val arrayUpdate = fn (array, i, new) => (checked (array, i); Prim.update (array, i, new); ())
  val arrayTabulate = fn (count, f) =>
    let
      val array = if count < 0 orelse count > 16777215 then raise Size else Prim.array count
      fun fill i = if i < count then (Prim.update (array, i, f i); fill (i + 1)) else array
    in fill 0 end
  val arrayFromList = fn items =>
    let val array = Prim.array (length items)
    in foldl (fn (x, i) => (Prim.update (array, i, x); i + 1)) 0 items; array end
  val copyList = fn (items, array, start) =>
    if start < 0 orelse start + length items > Prim.length array then raise Subscript
    else ignore (foldl (fn (x, i) => (Prim.update (array, i, x); i + 1)) start items)

  datatype 'a vector = Vector of 'a array

  functor Arrays (structure Of : sig val length : 'v -> int val sub : 'v * int -> 'a
                                     val fromList : 'a list -> 'v val toList : 'v -> 'a list end) = struct
    structure Array = struct
      local structure Reading = Model'Reading (val length = Prim.length val sub = arraySub) in open Reading end
      val maxLen = 16777215
      val update = arrayUpdate
      val tabulate = arrayTabulate
      val fromList = arrayFromList
      val array = fn (count, initial) => tabulate (count, fn _ => initial)
      val vector = fn array => Of.fromList (toList array)
      val toVector = vector
      val fromVector = fn vector => fromList (Of.toList vector)
      val modifyi = fn f => fn array => appi (fn (i, x) => update (array, i, f (i, x))) array
      val modify = fn f => modifyi (f o #2)
      val copy = fn {src, dst, di} => copyList (toList src, dst, di)
      val copyVec = fn {src, dst, di} => copyList (Of.toList src, dst, di)
    end

    structure VectorSlice = Model'Slice (val baseLength = Of.length val baseSub = Of.sub val fromList = Of.fromList)

    structure ArraySlice = struct
      local structure Slice = Model'Slice (val baseLength = Prim.length val baseSub = arraySub val fromList = Of.fromList)
      in open Slice end
      val update = fn (items as (array, start, _), i, new) => (sub (items, i); arrayUpdate (array, start + i, new))
      val modifyi = fn f => fn items => appi (fn (i, x) => update (items, i, f (i, x))) items
      val modify = fn f => modifyi (f o #2)
      val copy = fn {src, dst, di} => copyList (toList src, dst, di)
      val copyVec = fn {src, dst, di} => copyList (VectorSlice.toList src, dst, di)
    end
  end
in
  structure Vector = Model'Vector (
    val length = fn Vector array => Prim.length array
    val sub = fn (Vector array, i) => arraySub (array, i)
    val fromList = fn items => Vector (arrayFromList items))
  structure CharVector = Model'Vector (val length = Prim.length val sub = Prim.charAt val fromList = Prim.concat)

  local structure Any = Arrays (structure Of = Vector) structure Chars = Arrays (structure Of = CharVector) in
    structure Array = Any.Array
    structure ArraySlice = Any.ArraySlice
    structure VectorSlice = Any.VectorSlice
    structure CharArray = Chars.Array
    structure CharArraySlice = Chars.ArraySlice
    structure CharVectorSlice = Chars.VectorSlice
  end
end

structure Word8Vector = Vector and RealVector = Vector and Real64Vector = Vector and IntVector = Vector
structure Word8Array = Array and RealArray = Array and Real64Array = Array and IntArray = Array
structure Word8VectorSlice = VectorSlice and Word8ArraySlice = ArraySlice

val vector = Vector.fromList

structure Array2 = struct
  datatype traversal = RowMajor | ColMajor

  val dimensions = fn (rows, columns, _) => (rows, columns)
  val nRows = fn (rows, _, _) => rows
  val nCols = fn (_, columns, _) => columns
  val sub = fn ((_, _, lines), row, column) => Array.sub (Array.sub (lines, row), column)
  val update = fn ((_, _, lines), row, column, new) => Array.update (Array.sub (lines, row), column, new)
  val array = fn (rows, columns, initial) => (rows, columns, Array.tabulate (rows, fn _ => Array.array (columns, initial)))
  val fromList = fn lines =>
    (length lines, case lines of [] => 0 | first :: _ => length first, Array.fromList (map Array.fromList lines))
  val row = fn ((_, _, lines), row) => Array.vector (Array.sub (lines, row))
  val column = fn (table, column) => Vector.tabulate (nRows table, fn row => sub (table, row, column))

  local
    val each = fn (order, rows, columns, visit) =>
      let val count = fn (n, f) => ignore (List.tabulate (n, f)) in
        case order of
          RowMajor => count (rows, fn row => count (columns, fn column => visit (row, column)))
        | ColMajor => count (columns, fn column => count (rows, fn row => visit (row, column)))
      end
  in
    val tabulate = fn order => fn (rows, columns, f) =>
      let val lines = Array.tabulate (rows, fn _ => Prim.array columns)
      in each (order, rows, columns, fn at as (row, column) => Prim.update (Array.sub (lines, row), column, f at)); (rows, columns, lines) end
    val app = fn order => fn f => fn table =>
      each (order, nRows table, nCols table, fn (row, column) => f (sub (table, row, column)))
    val modify = fn order => fn f => fn table =>
      each (order, nRows table, nCols table, fn (row, column) => update (table, row, column, f (sub (table, row, column))))
    val fold = fn order => fn f => fn start => fn table =>
      let val sum = ref start in app order (fn x => sum := f (x, !sum)) table; !sum end
  end
end
