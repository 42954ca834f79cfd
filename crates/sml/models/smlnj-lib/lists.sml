(* Sorting, products of lists, and lists as text. *)

signature LIST_SORT = sig
  val sort : ('a * 'a -> bool) -> 'a list -> 'a list
  val uniqueSort : ('a * 'a -> order) -> 'a list -> 'a list
  val sorted : ('a * 'a -> bool) -> 'a list -> bool
end

structure ListMergeSort : LIST_SORT = struct
  (* Of two items that are `EQUAL`, only the first stays. *)
  val uniqueSort = fn compare =>
    let
      val compare = Model'Lib.looseOrder compare
      fun merge ([], right) = right
        | merge (left, []) = left
        | merge (left as x :: xs, right as y :: ys) =
            case compare (x, y) of
              LESS => x :: merge (xs, right)
            | GREATER => y :: merge (left, ys)
            | EQUAL => merge (left, ys)
      fun pass (a :: b :: rest) = merge (a, b) :: pass rest
        | pass short = short
      fun go [] = []
        | go [whole] = whole
        | go runs = go (pass runs)
    in fn items => go (map (fn x => [x]) items) end

  val sort = fn isGreater => uniqueSort (fn pair => if isGreater pair then GREATER else LESS)

  val sorted = fn isGreater =>
    let
      fun go (x :: (rest as y :: _)) = not (isGreater (x, y)) andalso go rest
        | go _ = true
    in go end
end

signature LIST_XPROD = sig
  val appX : ('a * 'b -> 'c) -> 'a list * 'b list -> unit
  val mapX : ('a * 'b -> 'c) -> 'a list * 'b list -> 'c list
  val foldX : ('a * 'b * 'c -> 'c) -> 'a list * 'b list -> 'c -> 'c
  structure Optional' : sig
    val app : ('a * 'b -> unit) -> 'a list * 'b list -> unit
    val map : ('a * 'b -> 'c) -> 'a list * 'b list -> 'c list
    val fold : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  end
end

structure ListXProd : LIST_XPROD = struct
  val fold = fn f => fn start => fn (xs, ys) =>
    foldl (fn (x, sum) => foldl (fn (y, sum) => f (x, y, sum)) sum ys) start xs
  val app = fn f => fold (fn (x, y, _) => ignore (f (x, y))) ()
  val map = fn f => fn lists => rev (fold (fn (x, y, made) => f (x, y) :: made) [] lists)
  val appX = app
  val mapX = map
  val foldX = fn f => fn lists => fn start => fold f start lists
end

signature LIST_FORMAT = sig
  val fmt : {init : string, sep : string, final : string, fmt : 'a -> string} -> 'a list -> string
  val listToString : ('a -> string) -> 'a list -> string
  val scan :
    { init : string, sep : string, final : string,
      scan : (char, 's) StringCvt.reader -> ('a, 's) StringCvt.reader }
    -> (char, 's) StringCvt.reader -> ('a list, 's) StringCvt.reader
end

structure Model'Text = struct
  (* The source behind `text`, if that comes next. *)
  val behind = fn (text, getc, source) =>
    let
      fun go (i, source) =
        if i = size text then SOME source
        else
          case getc source of
            SOME (c, rest) => if c = Prim.charAt (text, i) then go (i + 1, rest) else NONE
          | NONE => NONE
    in go (0, source) end
end

structure ListFormat : LIST_FORMAT = struct
  val fmt = fn {init, sep, final, fmt} => fn items =>
    concat [init, String.concatWith sep (map fmt items), final]
  val listToString = fn show => fmt {init = "[", sep = ",", final = "]", fmt = show}

  val scan = fn {init, sep, final, scan} => fn getc => fn source =>
    let
      val skipSpace = StringCvt.skipWS getc
      val scanItem = scan getc
      fun behind (text, source) = Model'Text.behind (text, getc, skipSpace source)
      fun go (items, source) =
        case behind (final, source) of
          SOME rest => SOME (rev items, rest)
        | NONE =>
            case if null items then SOME source else behind (sep, source) of
              NONE => NONE
            | SOME rest =>
                case scanItem (skipSpace rest) of
                  SOME (item, rest) => go (item :: items, rest)
                | NONE => NONE
    in case behind (init, source) of SOME rest => go ([], rest) | NONE => NONE end
end
