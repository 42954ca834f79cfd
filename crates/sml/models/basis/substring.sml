signature SUBSTRING = sig
  eqtype char
  eqtype string
  type substring

  val sub : substring * int -> char
  val size : substring -> int
  val base : substring -> string * int * int
  val extract : string * int * int option -> substring
  val substring : string * int * int -> substring
  val full : string -> substring
  val string : substring -> string
  val isEmpty : substring -> bool
  val getc : substring -> (char * substring) option
  val first : substring -> char option
  val triml : int -> substring -> substring
  val trimr : int -> substring -> substring
  val slice : substring * int * int option -> substring
  val concat : substring list -> string
  val concatWith : string -> substring list -> string
  val explode : substring -> char list
  val isPrefix : string -> substring -> bool
  val isSubstring : string -> substring -> bool
  val isSuffix : string -> substring -> bool
  val compare : substring * substring -> order
  val collate : (char * char -> order) -> substring * substring -> order
  val splitl : (char -> bool) -> substring -> substring * substring
  val splitr : (char -> bool) -> substring -> substring * substring
  val splitAt : substring * int -> substring * substring
  val dropl : (char -> bool) -> substring -> substring
  val dropr : (char -> bool) -> substring -> substring
  val takel : (char -> bool) -> substring -> substring
  val taker : (char -> bool) -> substring -> substring
  val position : string -> substring -> substring * substring
  val span : substring * substring -> substring
  val translate : (char -> string) -> substring -> string
  val tokens : (char -> bool) -> substring -> substring list
  val fields : (char -> bool) -> substring -> substring list
  val app : (char -> unit) -> substring -> unit
  val foldl : (char * 'a -> 'a) -> 'a -> substring -> 'a
  val foldr : (char * 'a -> 'a) -> 'a -> substring -> 'a
end

structure Substring : SUBSTRING
  where type char = char where type string = string where type substring = substring = struct
  structure Slice = Model'Chars.VectorSlice

  val sub = Slice.Reading.sub
  val size = Slice.length
  val base = Slice.base
  val full = Slice.full
  val extract = Slice.slice
  val slice = Slice.subslice
  val isEmpty = Slice.isEmpty
  val getc = Slice.getItem
  val triml = Slice.triml
  val trimr = Slice.trimr
  val splitAt = Slice.splitAt
  val explode = Slice.toList
  val collate = Slice.collate
  val app = Slice.app
  val foldl = Slice.foldl
  val foldr = Slice.foldr
  val string = CharVectorSlice.vector
  val concat = CharVectorSlice.concat

  val substring = fn (text, start, count) => extract (text, start, SOME count)
  val first = fn part => if isEmpty part then NONE else SOME (Slice.at (part, 0))
  val compare = fn (a, b) => Model'.compare (string a, string b)
  val translate = fn f => Prim.concat o map f o explode
  val concatWith = fn separator =>
    fn [] => ""
     | part :: rest =>
         Prim.concat (string part :: List.concatMap (fn each => [separator, string each]) rest)

  val halves = fn (part, n) => (Slice.first (part, n), Slice.behind (part, n))
  val splitl = fn fits => fn part =>
    let
      fun go i =
        if i < size part andalso fits (Slice.at (part, i)) then go (Model'.plus (i, 1)) else i
    in halves (part, go 0) end
  val splitr = fn fits => fn part =>
    let
      fun go n =
        let val i = Model'.minus (n, 1)
        in if 0 <= i andalso fits (Slice.at (part, i)) then go i else n end
    in halves (part, go (size part)) end
  val takel = fn fits => #1 o splitl fits
  val dropl = fn fits => #2 o splitl fits
  val taker = fn fits => #2 o splitr fits
  val dropr = fn fits => #1 o splitr fits

  val span = fn ((text, start, _), (other, last, count)) =>
    let val total = Model'.minus (Model'.plus (last, count), start)
    in if text = other andalso 0 <= total then (text, start, total) else raise Span end

  val fields = fn isDelimiter =>
    let
      fun go part =
        let val (field, rest) = splitl (not o isDelimiter) part
        in field :: (if isEmpty rest then [] else go (Slice.behind (rest, 1))) end
    in go end
  val tokens = fn isDelimiter => List.filter (not o isEmpty) o fields isDelimiter

  val startsWith = fn (part, wanted) =>
    Prim.length wanted <= size part andalso string (Slice.first (part, Prim.length wanted)) = wanted
  val isPrefix = fn wanted => fn part => startsWith (part, wanted)
  val isSuffix = fn wanted => fn part =>
    let val skip = Model'.minus (size part, Prim.length wanted)
    in 0 <= skip andalso string (Slice.behind (part, skip)) = wanted end
  val position = fn wanted => fn part =>
    let
      fun go i =
        if i = size part orelse startsWith (Slice.behind (part, i), wanted) then i
        else go (Model'.plus (i, 1))
    in halves (part, go 0) end
  (* SML/NJ finds nothing in an empty text, not even the empty string. *)
  val isSubstring = fn wanted => fn part => not (isEmpty (#2 (position wanted part)))
end
