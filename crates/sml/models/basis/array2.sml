signature ARRAY2 = sig
  eqtype 'a array
  type 'a region = {base : 'a array, row : int, col : int, nrows : int option, ncols : int option}
  datatype traversal = RowMajor | ColMajor

  val array : int * int * 'a -> 'a array
  val fromList : 'a list list -> 'a array
  val tabulate : traversal -> int * int * (int * int -> 'a) -> 'a array
  val sub : 'a array * int * int -> 'a
  val update : 'a array * int * int * 'a -> unit
  val dimensions : 'a array -> int * int
  val nRows : 'a array -> int
  val nCols : 'a array -> int
  val row : 'a array * int -> 'a vector
  val column : 'a array * int -> 'a vector
  val copy : {src : 'a region, dst : 'a array, dst_row : int, dst_col : int} -> unit
  val appi : traversal -> (int * int * 'a -> unit) -> 'a region -> unit
  val app : traversal -> ('a -> unit) -> 'a array -> unit
  val foldi : traversal -> (int * int * 'a * 'b -> 'b) -> 'b -> 'a region -> 'b
  val fold : traversal -> ('a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val modifyi : traversal -> (int * int * 'a -> 'a) -> 'a region -> unit
  val modify : traversal -> ('a -> 'a) -> 'a array -> unit
end

structure Model'Traversal = struct
  datatype traversal = RowMajor | ColMajor
end

(* A table is its numbers of rows and of columns, and one array with row after row.
   An area is its first row and column, and its numbers of rows and of columns. *)
functor Model'Array2 (val pack : 'a list -> 'v) = struct
  open Model'Traversal

  val dimensions = fn (rows, columns, _) => (rows, columns)
  val nRows = fn (rows, _, _) => rows
  val nCols = fn (_, columns, _) => columns

  val offset = fn (table, row, column) => row * nCols table + column handle _ => 0
  val at = fn (table, row, column) => Prim.sub (#3 table, offset (table, row, column))
  val set = fn (table, row, column, new) => Prim.update (#3 table, offset (table, row, column), new)
  val check = fn (table, row, column) =>
    (Model'.checkIndex (row, nRows table); Model'.checkIndex (column, nCols table))
  val sub = fn place => (check place; at place)
  val update = fn (table, row, column, new) =>
    (check (table, row, column); set (table, row, column, new); ())

  val whole = fn (rows, columns, _) => (0, 0, rows, columns)
  (* SML/NJ adds the length to the start before it checks it. *)
  val extent = fn (start, wanted, count) =>
    let val kept = getOpt (wanted, Model'.minus (count, start))
    in if start < 0 orelse kept < 0 orelse count < start + kept then raise Subscript else kept end
  val area = fn {base, row, col, nrows, ncols} =>
    (row, col, extent (row, nrows, nRows base), extent (col, ncols, nCols base))

  val walk = fn (order, (top, left, rows, columns), start, visit) =>
    let
      val (lines, places, turn) =
        case order of RowMajor => (rows, columns, false) | ColMajor => (columns, rows, true)
      fun go (line, place, sum) =
        if lines <= line orelse places = 0 then sum
        else if places <= place then go (Model'.plus (line, 1), 0, sum)
        else
          let
            val (down, across) = if turn then (place, line) else (line, place)
            val sum = visit (Model'.plus (top, down), Model'.plus (left, across), sum)
          in go (line, Model'.plus (place, 1), sum) end
    in go (0, 0, start) end

  val foldi = fn order => fn f => fn start => fn region as {base, ...} =>
    walk (order, area region, start, fn (r, c, sum) => f (r, c, at (base, r, c), sum))
  val fold = fn order => fn f => fn start => fn table =>
    walk (order, whole table, start, fn (r, c, sum) => f (at (table, r, c), sum))
  val appi = fn order => fn f => foldi order (fn (r, c, x, _) => f (r, c, x)) ()
  val app = fn order => fn f => fold order (fn (x, _) => f x) ()
  val modifyi = fn order => fn f => fn region as {base, ...} =>
    walk (order, area region, (), fn (r, c, _) => set (base, r, c, f (r, c, at (base, r, c))))
  val modify = fn order => fn f => fn table =>
    walk (order, whole table, (), fn (r, c, _) => set (table, r, c, f (at (table, r, c))))

  val cells = fn (rows, columns) =>
    if rows < 0 orelse columns < 0 then raise Size else (rows * columns handle _ => raise Size)
  (* SML/NJ gives an empty table neither rows nor columns. *)
  val array = fn (rows, columns, initial) =>
    let val all = Model'Any.Array.array (cells (rows, columns), initial)
    in if Prim.length all = 0 then (0, 0, all) else (rows, columns, all) end
  val tabulate = fn order => fn (rows, columns, f) =>
    let
      val count = cells (rows, columns)
      val table = (Model'.checkSize count; (rows, columns, Prim.array count))
    in walk (order, whole table, (), fn (r, c, _) => set (table, r, c, f (r, c))); table end
  val fromList = fn lines =>
    let val columns = case lines of [] => 0 | first :: _ => length first
    in
      if List.all (fn line => length line = columns) lines
      then (length lines, columns, Array.fromList (List.concat lines))
      else raise Size
    end

  (* SML/NJ multiplies the row by the width before it checks it. *)
  val row = fn (table, r) =>
    (Model'.mayRaise Overflow;
     Model'.checkIndex (r, nRows table);
     pack (Model'.listOf (nCols table, fn c => at (table, r, c))))
  val column = fn (table, c) =>
    (Model'.checkIndex (c, nCols table);
     pack (Model'.listOf (nRows table, fn r => at (table, r, c))))

  (* The two areas may overlap, so all is read before anything is written. *)
  val copy = fn {src as {base, ...}, dst, dst_row, dst_col} =>
    let
      val source as (top, left, rows, columns) = area src
      fun note (r, c, moves) = (r - top + dst_row, c - left + dst_col, at (base, r, c)) :: moves
    in
      area {base = dst, row = dst_row, col = dst_col, nrows = SOME rows, ncols = SOME columns};
      List.app (fn (r, c, x) => set (dst, r, c, x)) (walk (RowMajor, source, [], note))
    end
end

structure Model'AnyArray2 = Model'Array2 (val pack = Model'Any.pack)

structure Array2 : ARRAY2 = Model'AnyArray2
