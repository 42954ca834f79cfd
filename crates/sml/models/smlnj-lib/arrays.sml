(* Sorting arrays, arrays that grow, and tables of characters. *)

signature ARRAY_SORT = sig
  val sort : ('a * 'a -> order) -> 'a array -> unit
  val sorted : ('a * 'a -> order) -> 'a array -> bool
  structure Optional' : sig type 'a array end
end

structure ArrayQSort : ARRAY_SORT = struct
  type 'a array = 'a array

  val sorted = fn compare => fn items =>
    ListMergeSort.sorted (fn pair => compare pair = GREATER) (Array.foldr op :: [] items)
  val sort = fn compare => fn items =>
    let
      val inOrder =
        ListMergeSort.sort (fn pair => compare pair = GREATER) (Array.foldr op :: [] items)
    in ignore (foldl (fn (x, i) => (Array.update (items, i, x); i + 1)) 0 inOrder) end
end

signature MONO_DYNAMIC_ARRAY = sig
  type elem
  type array

  val array : int * elem -> array
  val fromList : elem list * elem -> array
  val tabulate : int * (int -> elem) * elem -> array
  val subArray : array * int * int -> array
  val default : array -> elem
  val bound : array -> int
  val sub : array * int -> elem
  val update : array * int * elem -> unit
  val truncate : array * int -> unit
  structure Optional' : sig val toList : array -> elem list end
end

signature DYNAMIC_ARRAY = sig
  type 'a array

  val array : int * 'a -> 'a array
  val fromList : 'a list * 'a -> 'a array
  val tabulate : int * (int -> 'a) * 'a -> 'a array
  val subArray : 'a array * int * int -> 'a array
  val default : 'a array -> 'a
  val bound : 'a array -> int
  val sub : 'a array * int -> 'a
  val update : 'a array * int * 'a -> unit
  val truncate : 'a array * int -> unit
  val vector : 'a array -> 'a vector

  val app : ('a -> unit) -> 'a array -> unit
  val appi : (int * 'a -> unit) -> 'a array -> unit
  val modify : ('a -> 'a) -> 'a array -> unit
  val modifyi : (int * 'a -> 'a) -> 'a array -> unit
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val foldli : (int * 'a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val foldri : (int * 'a * 'b -> 'b) -> 'b -> 'a array -> 'b
  val find : ('a -> bool) -> 'a array -> 'a option
  val findi : (int * 'a -> bool) -> 'a array -> (int * 'a) option
  val exists : ('a -> bool) -> 'a array -> bool
  val all : ('a -> bool) -> 'a array -> bool
  val collate : ('a * 'a -> order) -> 'a array * 'a array -> order

  structure Optional' : sig
    val fromVector : 'a vector * 'a -> 'a array
    val toVector : 'a array -> 'a vector
    val toList : 'a array -> 'a list
  end
end

(* `count` is how many of the `cells` are in use. The others hold the default. *)
structure DynamicArray : DYNAMIC_ARRAY = struct
  val holding = fn (cells, default) =>
    {cells = ref cells, count = ref (Array.length cells), default = default}
  val array = fn (room, default) =>
    {cells = ref (Array.array (room, default)), count = ref 0, default = default}
  val fromList = fn (items, default) => holding (Array.fromList items, default)
  val fromVector = fn (items, default) => fromList (Vector.foldr op :: [] items, default)
  val tabulate = fn (count, f, default) => holding (Array.tabulate (count, f), default)

  val default = fn {default, ...} => default
  val bound = fn {count, ...} => !count - 1
  val sub = fn ({cells, default, ...}, i) =>
    if i < Array.length (!cells) then Array.sub (!cells, i) else default
  val update = fn (items as {cells, count, ...}, i, new) =>
    let val room = Array.length (!cells) in
      if i < room then ()
      else cells := Array.tabulate (Int.max (2 * room, i + 1), fn j => sub (items, j));
      Array.update (!cells, i, new);
      count := Int.max (!count, i + 1)
    end
  val truncate = fn (items as {cells, count, ...}, wanted) =>
    let val kept = Int.max (0, Int.min (wanted, !count))
    in cells := Array.tabulate (kept, fn i => sub (items, i)); count := kept end
  val subArray = fn (items, low, high) =>
    if low < 0 orelse high < low - 1 then raise Size
    else
      let val count = Int.max (0, Int.min (high, bound items) - low + 1)
      in tabulate (count, fn i => sub (items, low + i), default items) end

  val used = fn {cells, count, ...} => ArraySlice.slice (!cells, 0, SOME (!count))
  val vector = fn items => ArraySlice.vector (used items)
  val toVector = vector
  val toList = fn items => ArraySlice.foldr op :: [] (used items)
  val app = fn f => ArraySlice.app f o used
  val appi = fn f => ArraySlice.appi f o used
  val modify = fn f => ArraySlice.modify f o used
  val modifyi = fn f => ArraySlice.modifyi f o used
  val foldl = fn f => fn start => ArraySlice.foldl f start o used
  val foldli = fn f => fn start => ArraySlice.foldli f start o used
  val foldr = fn f => fn start => ArraySlice.foldr f start o used
  val foldri = fn f => fn start => ArraySlice.foldri f start o used
  val find = fn fits => ArraySlice.find fits o used
  val findi = fn fits => ArraySlice.findi fits o used
  val exists = fn fits => ArraySlice.exists fits o used
  val all = fn fits => ArraySlice.all fits o used
  val collate = fn compare => fn (a, b) => ArraySlice.collate compare (used a, used b)
end

signature CHAR_MAP = sig
  type 'a char_map
  val mkCharMap : {default : 'a, bindings : (string * 'a) list} -> 'a char_map
  val mapChr : 'a char_map -> char -> 'a
  val mapStrChr : 'a char_map -> string * int -> 'a
end

structure CharMap : CHAR_MAP = struct
  val mkCharMap = fn {default, bindings} =>
    let
      val table = Array.array (256, default)
      fun bind (chars, value) = CharVector.app (fn c => Array.update (table, c, value)) chars
    in app bind bindings; table end
  val mapChr = fn table => fn c => Prim.sub (table, c)
  val mapStrChr = fn table => fn place => Prim.sub (table, String.sub place)
end
