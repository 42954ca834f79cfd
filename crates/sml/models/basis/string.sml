signature STRING_2004 = sig
  eqtype char
  eqtype string

  val maxSize : int
  val size : string -> int
  val sub : string * int -> char
  val extract : string * int * int option -> string
  val substring : string * int * int -> string
  val ^ : string * string -> string
  val concat : string list -> string
  val concatWith : string -> string list -> string
  val str : char -> string
  val implode : char list -> string
  val explode : string -> char list
  val map : (char -> char) -> string -> string
  val translate : (char -> string) -> string -> string
  val tokens : (char -> bool) -> string -> string list
  val fields : (char -> bool) -> string -> string list
  val isPrefix : string -> string -> bool
  val isSubstring : string -> string -> bool
  val isSuffix : string -> string -> bool
  val compare : string * string -> order
  val collate : (char * char -> order) -> string * string -> order
  val < : string * string -> bool
  val <= : string * string -> bool
  val > : string * string -> bool
  val >= : string * string -> bool
  val toString : string -> Prim.string
  val toCString : string -> Prim.string
  val scan : (Prim.char, 's) StringCvt.reader -> (string, 's) StringCvt.reader
  val fromString : Prim.string -> string option
  val fromCString : Prim.string -> string option
end

signature STRING = sig
  include STRING_2004
  structure Optional' : sig
    val rev : string -> string
    val implodeRev : char list -> string
    val concatWithMap : string -> ('a -> string) -> 'a list -> string
  end
end

structure String : STRING where type char = char where type string = string = struct
  val maxSize = Model'.maxLen
  val size = Prim.length
  val sub = Prim.charAt
  val substring = Prim.substring
  val extract = fn (text, start, count) =>
    substring (text, start, getOpt (count, Model'.minus (size text, start)))
  val op ^ = Prim.append
  val concat = Prim.concat
  val implode = Prim.concat
  val implodeRev = fn chars => implode (List.rev chars)
  val explode = CharVector.toList
  val str = fn c => Model'.join [c]
  val rev = fn text => Model'.join (CharVector.foldl op :: [] text)
  val map = CharVector.map
  val collate = CharVector.collate
  val translate = fn f => concat o List.map f o explode

  val concatWith = fn separator =>
    fn [] => ""
     | first :: rest =>
         concat (first :: foldr (fn (each, tail) => separator :: each :: tail) [] rest)
  (* SML/NJ gives up as soon as the text is too long. *)
  val concatWithMap = fn separator => fn f =>
    concatWith separator o List.map (fn x => f x before Model'.mayRaise Size)

  val fields = fn isDelimiter =>
    List.map Substring.string o Substring.fields isDelimiter o Substring.full
  val tokens = fn isDelimiter => List.filter (fn field => field <> "") o fields isDelimiter
  val isPrefix = fn wanted => Substring.isPrefix wanted o Substring.full
  val isSuffix = fn wanted => Substring.isSuffix wanted o Substring.full
  val isSubstring = fn wanted => Substring.isSubstring wanted o Substring.full

  val toString = fn text => translate Char.toString text
  val toCString = fn text => translate Char.toCString text

  (* A gap is enough to succeed in the Basis and in MLton, and not in SML/NJ. *)
  val scan = fn getc => fn source =>
    let
      fun go (taken, hasMoved, source) =
        case Model'Escapes.gap (getc, source) of
          SOME rest => go (taken, true, rest)
        | NONE =>
            case Model'Escapes.scan getc source of
              SOME (c, rest) => go (c :: taken, true, rest)
            | NONE =>
                if hasMoved orelse not (isSome (getc source)) then SOME (implodeRev taken, source)
                else NONE
    in go ([], false, source) end
  val fromString = fn text => StringCvt.scanString scan text
  val fromCString = fn text =>
    let
      fun go (taken, rest) =
        case Model'Escapes.scanC Substring.getc rest of
          SOME (c, rest) => go (c :: taken, rest)
        | NONE => if Substring.isEmpty rest then SOME (implodeRev taken) else NONE
    in go ([], Substring.full text) end

  open Model'.Ordered
end

val op ^ = String.^
val size = String.size
val str = String.str
val concat = String.concat
val implode = String.implode
val explode = String.explode
val substring = String.substring
