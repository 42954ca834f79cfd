signature OS_PATH = sig
  exception Path
  exception InvalidArc

  val parentArc : string
  val currentArc : string
  val fromString : string -> {isAbs : bool, vol : string, arcs : string list}
  val toString : {isAbs : bool, vol : string, arcs : string list} -> string
  val validVolume : {isAbs : bool, vol : string} -> bool
  val getVolume : string -> string
  val getParent : string -> string

  val splitDirFile : string -> {dir : string, file : string}
  val joinDirFile : {dir : string, file : string} -> string
  val dir : string -> string
  val file : string -> string
  val splitBaseExt : string -> {base : string, ext : string option}
  val joinBaseExt : {base : string, ext : string option} -> string
  val base : string -> string
  val ext : string -> string option

  val mkCanonical : string -> string
  val isCanonical : string -> bool
  val mkAbsolute : {path : string, relativeTo : string} -> string
  val mkRelative : {path : string, relativeTo : string} -> string
  val isAbsolute : string -> bool
  val isRelative : string -> bool
  val isRoot : string -> bool
  val concat : string * string -> string
  val fromUnixPath : string -> string
  val toUnixPath : string -> string
end

(* A run has the paths of Unix, which have no volumes. *)
structure Model'Path : OS_PATH = struct
  exception Path
  exception InvalidArc

  val parentArc = ".."
  val currentArc = "."
  val validVolume = fn {isAbs = _, vol} => vol = ""
  val getVolume = fn _ => ""
  val isAbsolute = fn path => String.isPrefix "/" path
  val isRelative = fn path => not (isAbsolute path)
  val isRoot = fn path => path = "/"

  local
    val checked = fn arc =>
      if CharVector.exists (fn c => c = #"/" orelse c = #"\000") arc then raise InvalidArc else arc
    fun arcsOf "" = []
      | arcsOf path =
          String.fields (fn c => c = #"/")
            (if isAbsolute path then String.extract (path, 1, NONE) else path)
    fun joined (false, "" :: _) = raise Path
      | joined (isAbs, arcs) =
          (if isAbs then "/" else "") ^ String.concatWith "/" (map checked arcs)
    val extended = fn (path, more) =>
      let val arcs = case rev (arcsOf path) of "" :: others => others | arcs => arcs
      in joined (isAbsolute path, List.revAppend (arcs, more)) end
  in
    val fromString = fn path => {isAbs = isAbsolute path, vol = "", arcs = arcsOf path}
    val toString = fn {isAbs, vol, arcs} => if vol = "" then joined (isAbs, arcs) else raise Path
    val concat = fn (first, second) =>
      if isAbsolute second then raise Path else extended (first, arcsOf second)
    val fromUnixPath = fn path => if path = "" then "/" else joined (isAbsolute path, arcsOf path)
    val toUnixPath = fn path => (Model'.mayRaise Path; Model'.mayRaise InvalidArc; path)

    fun getParent "/" = "/"
      | getParent path =
          let
            val reversed =
              case rev (arcsOf path) of
                [] => [parentArc]
              | ("" | ".") :: others => parentArc :: others
              | arcs as ".." :: _ => parentArc :: arcs
              | [_] => if isAbsolute path then [] else [currentArc]
              | _ :: others => others
          in joined (isAbsolute path, rev reversed) end

    fun splitDirFile path =
      case rev (arcsOf path) of
        [] => {dir = "", file = ""}
      | file :: others => {dir = joined (isAbsolute path, rev others), file = file}
    fun joinDirFile {dir = "", file} = checked file
      | joinDirFile {dir, file} = extended (dir, [file])
    val dir = fn path => #dir (splitDirFile path)
    val file = fn path => #file (splitDirFile path)

    fun splitBaseExt path =
      let
        val {dir, file} = splitDirFile path
        val ext = List.last (String.fields (fn c => c = #".") file)
        val baseSize = size file - size ext - 1
        val (file, ext) =
          if baseSize < 1 orelse ext = "" then (file, NONE)
          else (String.substring (file, 0, baseSize), SOME ext)
      in {base = joinDirFile {dir = dir, file = file}, ext = ext} end
    fun joinBaseExt {base, ext} =
      case getOpt (ext, "") of
        "" => base
      | ext => joinDirFile {dir = dir base, file = file base ^ "." ^ ext}
    val base = fn path => #base (splitBaseExt path)
    val ext = fn path => #ext (splitBaseExt path)

    fun mkCanonical path =
      let
        val isAbs = isAbsolute path
        fun follow (("" | "."), kept) = kept
          | follow ("..", []) = if isAbs then [] else [parentArc]
          | follow ("..", kept as last :: others) =
              if last = parentArc then parentArc :: kept else others
          | follow (arc, kept) = arc :: kept
      in
        case foldl follow [] (arcsOf path) of
          [] => if isAbs then "/" else currentArc
        | kept => joined (isAbs, rev kept)
      end
    val isCanonical = fn path => mkCanonical path = path

    fun mkAbsolute {path, relativeTo} =
      if isRelative relativeTo then raise Path
      else if isAbsolute path then path
      else mkCanonical (joined (true, arcsOf relativeTo @ arcsOf path))
    fun mkRelative {path, relativeTo} =
      let
        fun climb (target, start) = map (fn _ => parentArc) start @ target
        fun route ([], []) = [currentArc]
          | route (target as a :: deeperTarget, start as b :: deeperStart) =
              if a = b then route (deeperTarget, deeperStart) else climb (target, start)
          | route apart = climb apart
      in
        if isRelative relativeTo then raise Path
        else if isRelative path then path
        else
          (* As in SML/NJ, a route from the root starts by climbing out of its empty arc. *)
          case (arcsOf path, arcsOf (mkCanonical relativeTo)) of
            ([""], [""]) => currentArc
          | ([""], start) => joined (false, climb ([], start))
          | both => joined (false, route both)
      end
  end
end
