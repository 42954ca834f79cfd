structure List = struct
  datatype list = datatype list
  exception Empty

  val null = fn items => case items of [] => true | _ :: _ => false
  val hd = fn items => case items of x :: _ => x | [] => raise Empty
  val tl = fn items => case items of _ :: rest => rest | [] => raise Empty
  val getItem = fn items => case items of op :: cell => SOME cell | [] => NONE

  val foldl = fn f => fn start => fn items =>
    let fun go (sum, []) = sum | go (sum, x :: rest) = go (f (x, sum), rest) in go (start, items) end
  val foldr = fn f => fn start =>
    let fun go [] = start | go (x :: rest) = f (x, go rest) in go end
  val app = fn f => let fun go [] = () | go (x :: rest) = (f x; go rest) in go end
  val map = fn f => let fun go [] = [] | go (x :: rest) = f x :: go rest in go end
  val mapPartial = fn f =>
    let fun go [] = [] | go (x :: rest) = case f x of SOME y => y :: go rest | NONE => go rest in go end
  val filter = fn keeps =>
    let fun go [] = [] | go (x :: rest) = if keeps x then x :: go rest else go rest in go end
  val find = fn fits =>
    let fun go [] = NONE | go (x :: rest) = if fits x then SOME x else go rest in go end
  val exists = fn fits => let fun go [] = false | go (x :: rest) = fits x orelse go rest in go end
  val all = fn fits => let fun go [] = true | go (x :: rest) = fits x andalso go rest in go end

  val length = fn items =>
    let fun go (n, []) = n | go (n, _ :: rest) = go (n + 1, rest) in go (0, items) end
  fun revAppend ([], tail) = tail | revAppend (x :: rest, tail) = revAppend (rest, x :: tail)
  val rev = fn items => revAppend (items, [])
  fun [] @ tail = tail | (x :: rest) @ tail = x :: rest @ tail
  val concat = fn lists => foldr op @ [] lists
  fun last [] = raise Empty | last [x] = x | last (_ :: rest) = last rest

  fun drop (items, 0) = items
    | drop (_ :: rest, n) = drop (rest, n - 1)
    | drop ([], _) = raise Subscript
  fun take (_, 0) = []
    | take (x :: rest, n) = x :: take (rest, n - 1)
    | take ([], _) = raise Subscript
  val nth = fn (items, n) => case drop (items, n) of x :: _ => x | [] => raise Subscript
  val sub = nth
  val splitAt = fn (items, n) => (take (items, n), drop (items, n))

  val tabulate = fn (count, f) =>
    let fun go i = if i < count then f i :: go (i + 1) else []
    in if count < 0 then raise Size else go 0 end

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

  val mapi = fn f => fn items =>
    let fun go (_, []) = [] | go (i, x :: rest) = f (i, x) :: go (i + 1, rest) in go (0, items) end
  val appi = fn f => fn items => ignore (mapi f items)
  val foldli = fn f => fn start => foldl (fn ((i, x), sum) => f (i, x, sum)) start o mapi Model'.identity
  val foldri = fn f => fn start => foldr (fn ((i, x), sum) => f (i, x, sum)) start o mapi Model'.identity
  val concatMap = fn f => concat o map f
  val revMap = fn f => rev o map f
end

exception Empty = List.Empty
val null = List.null
val hd = List.hd
val tl = List.tl
val length = List.length
val rev = List.rev
val op @ = List.@
val app = List.app
val map = List.map
val foldl = List.foldl
val foldr = List.foldr

structure ListPair = struct
  exception UnequalLengths

  fun zip (x :: xs, y :: ys) = (x, y) :: zip (xs, ys) | zip _ = []
  val zipEq = fn (xs, ys) => if length xs = length ys then zip (xs, ys) else raise UnequalLengths
  val unzip = fn pairs => (map #1 pairs, map #2 pairs)

  local val flat = fn f => fn ((x, y), sum) => f (x, y, sum) in
    val app = fn f => app f o zip
    val map = fn f => map f o zip
    val foldl = fn f => fn start => foldl (flat f) start o zip
    val foldr = fn f => fn start => foldr (flat f) start o zip
    val appEq = fn f => List.app f o zipEq
    val mapEq = fn f => List.map f o zipEq
    val foldlEq = fn f => fn start => List.foldl (flat f) start o zipEq
    val foldrEq = fn f => fn start => List.foldr (flat f) start o zipEq
  end
  val all = fn fits => List.all fits o zip
  val exists = fn fits => List.exists fits o zip
  val allEq = fn fits => fn (xs, ys) => length xs = length ys andalso all fits (xs, ys)
end
