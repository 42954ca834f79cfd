signature LIST_2004 = sig
  datatype list = datatype list
  exception Empty

  val null : 'a list -> bool
  val length : 'a list -> int
  val @ : 'a list * 'a list -> 'a list
  val hd : 'a list -> 'a
  val tl : 'a list -> 'a list
  val last : 'a list -> 'a
  val getItem : 'a list -> ('a * 'a list) option
  val nth : 'a list * int -> 'a
  val take : 'a list * int -> 'a list
  val drop : 'a list * int -> 'a list
  val rev : 'a list -> 'a list
  val concat : 'a list list -> 'a list
  val revAppend : 'a list * 'a list -> 'a list
  val app : ('a -> unit) -> 'a list -> unit
  val map : ('a -> 'b) -> 'a list -> 'b list
  val mapPartial : ('a -> 'b option) -> 'a list -> 'b list
  val find : ('a -> bool) -> 'a list -> 'a option
  val filter : ('a -> bool) -> 'a list -> 'a list
  val partition : ('a -> bool) -> 'a list -> 'a list * 'a list
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b
  val exists : ('a -> bool) -> 'a list -> bool
  val all : ('a -> bool) -> 'a list -> bool
  val tabulate : int * (int -> 'a) -> 'a list
  val collate : ('a * 'a -> order) -> 'a list * 'a list -> order
end

signature LIST = sig
  include LIST_2004
  structure Optional' : sig
    val sub : 'a list * int -> 'a
    val update : 'a list * int * 'a -> 'a list
    val splitAt : 'a list * int -> 'a list * 'a list
    val unfoldl : ('s -> ('a * 's) option) -> 's -> 'a list
    val unfoldr : ('s -> ('a * 's) option) -> 's -> 'a list
    val reduce : ('a * 'a -> 'a) -> 'a -> 'a list -> 'a
    val appi : (int * 'a -> unit) -> 'a list -> unit
    val mapi : (int * 'a -> 'b) -> 'a list -> 'b list
    val mapPartiali : (int * 'a -> 'b option) -> 'a list -> 'b list
    val foldli : (int * 'a * 'b -> 'b) -> 'b -> 'a list -> 'b
    val foldri : (int * 'a * 'b -> 'b) -> 'b -> 'a list -> 'b
    val findi : (int * 'a -> bool) -> 'a list -> (int * 'a) option
    val revMap : ('a -> 'b) -> 'a list -> 'b list
    val revMapi : (int * 'a -> 'b) -> 'a list -> 'b list
    val revMapPartial : ('a -> 'b option) -> 'a list -> 'b list
    val revMapPartiali : (int * 'a -> 'b option) -> 'a list -> 'b list
    val concatMap : ('a -> 'b list) -> 'a list -> 'b list
    val concatMapi : (int * 'a -> 'b list) -> 'a list -> 'b list
    val foldMapl : ('b * 'c -> 'c) -> ('a -> 'b) -> 'c -> 'a list -> 'c
    val foldMapr : ('b * 'c -> 'c) -> ('a -> 'b) -> 'c -> 'a list -> 'c
  end
end

structure List : LIST = struct
  datatype list = datatype list
  exception Empty = Empty

  val null = fn items => case items of [] => true | _ :: _ => false
  val hd = fn items => case items of x :: _ => x | [] => raise Empty
  val tl = fn items => case items of _ :: rest => rest | [] => raise Empty
  val getItem = fn items => case items of op :: cell => SOME cell | [] => NONE

  val foldl = fn f => fn start => fn items =>
    let fun go (sum, []) = sum | go (sum, x :: rest) = go (f (x, sum), rest)
    in go (start, items) end
  val foldr = fn f => fn start =>
    let fun go [] = start | go (x :: rest) = f (x, go rest) in go end
  val app = fn f => let fun go [] = () | go (x :: rest) = (f x; go rest) in go end
  val map = fn f => let fun go [] = [] | go (x :: rest) = f x :: go rest in go end
  val mapPartial = fn f =>
    let fun go [] = [] | go (x :: rest) = case f x of SOME y => y :: go rest | NONE => go rest
    in go end
  val filter = fn keeps =>
    let fun go [] = [] | go (x :: rest) = if keeps x then x :: go rest else go rest in go end
  val find = fn fits =>
    let fun go [] = NONE | go (x :: rest) = if fits x then SOME x else go rest in go end
  val exists = fn fits => let fun go [] = false | go (x :: rest) = fits x orelse go rest in go end
  val all = fn fits => let fun go [] = true | go (x :: rest) = fits x andalso go rest in go end

  val length = fn items =>
    let fun go (n, []) = n | go (n, _ :: rest) = go (Model'.plus (n, 1), rest) in go (0, items) end
  fun revAppend ([], tail) = tail | revAppend (x :: rest, tail) = revAppend (rest, x :: tail)
  val rev = fn items => revAppend (items, [])
  fun [] @ tail = tail | (x :: rest) @ tail = x :: rest @ tail
  val concat = fn lists => foldr op @ [] lists
  fun last [] = raise Empty | last [x] = x | last (_ :: rest) = last rest

  fun drop (items, 0) = items
    | drop (_ :: rest, n) = drop (rest, Model'.minus (n, 1))
    | drop ([], _) = raise Subscript
  fun take (_, 0) = []
    | take (x :: rest, n) = x :: take (rest, Model'.minus (n, 1))
    | take ([], _) = raise Subscript
  fun update (_ :: rest, 0, new) = new :: rest
    | update (x :: rest, n, new) = x :: update (rest, Model'.minus (n, 1), new)
    | update ([], _, _) = raise Subscript
  val nth = fn (items, n) => case drop (items, n) of x :: _ => x | [] => raise Subscript
  val sub = nth
  val splitAt = fn (items, n) => (take (items, n), drop (items, n))

  val tabulate = fn (count, f) => if count < 0 then raise Size else Model'.listOf (count, f)
  val unfoldl = fn next =>
    let fun go source = case next source of SOME (x, rest) => x :: go rest | NONE => [] in go end
  val unfoldr = fn next => rev o unfoldl next

  val partition = fn fits => fn items =>
    let
      fun place (x, (yes, no)) = if fits x then (x :: yes, no) else (yes, x :: no)
      val (yes, no) = foldl place ([], []) items
    in (rev yes, rev no) end

  val collate = fn compare =>
    let
      fun go ([], []) = EQUAL
        | go ([], _) = LESS
        | go (_, []) = GREATER
        | go (x :: xs, y :: ys) = case compare (x, y) of EQUAL => go (xs, ys) | other => other
    in go end

  val reduce = fn f => fn default => fn [] => default | first :: rest => foldl f first rest
  val revMap = fn f => rev o map f
  val revMapPartial = fn f => rev o mapPartial f
  val concatMap = fn f => concat o map f
  val foldMapl = fn add => fn f => foldl (fn (x, sum) => add (f x, sum))
  val foldMapr = fn add => fn f => foldr (fn (x, sum) => add (f x, sum))

  val numbered = fn items =>
    let fun go (_, []) = [] | go (i, x :: rest) = (i, x) :: go (Model'.plus (i, 1), rest)
    in go (0, items) end
  val appi = fn f => app f o numbered
  val mapi = fn f => map f o numbered
  val mapPartiali = fn f => mapPartial f o numbered
  val findi = fn fits => find fits o numbered
  val revMapi = fn f => revMap f o numbered
  val revMapPartiali = fn f => revMapPartial f o numbered
  val concatMapi = fn f => concatMap f o numbered
  val foldli = fn f => fn start => foldl (fn ((i, x), sum) => f (i, x, sum)) start o numbered
  val foldri = fn f => fn start => foldr (fn ((i, x), sum) => f (i, x, sum)) start o numbered
end

val null = List.null
val hd = List.hd
val tl = List.tl
val length = List.length
val rev = List.rev
val revAppend = List.revAppend
val op @ = List.@
val app = List.app
val map = List.map
val foldl = List.foldl
val foldr = List.foldr
