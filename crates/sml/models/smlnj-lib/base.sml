(* What the rest of the SML/NJ library builds on: exceptions, hashes of strings, and atoms. *)

structure Model'Lib = struct
  (* A run takes `right` just if told to. The analysis takes either. *)
  val survivor = fn (takesRight, left, right) =>
    if takesRight = Model'.asHere () then right else left

  (* Calls `test` once in a run. Another algorithm may not ask about this pair, or may ask again
     and the other way round. `anyAnswer` makes the analysis try every order of the items. *)
  val loosely = fn (test, anyAnswer) =>
    let
      fun ask (a, b) =
        if Model'.asHere () then test (a, b)
        else if Model'.asHere () then anyAnswer ()
        else (ask (b, a); ask (a, b))
    in ask end

  val looseTest = fn test => loosely (test, Model'.asHere)
  val looseOrder = fn compare => loosely (compare, fn () => Model'.compare (0, 0))
end

signature LIB_BASE = sig
  exception Unimplemented of string
  exception Impossible of string
  exception NotFound
  val failure : {module : string, func : string, msg : string} -> 'a
  structure Optional' : sig
    val version : {date : string, system : string, version_id : int list}
    val banner : string
  end
end

structure LibBase : LIB_BASE = struct
  exception Unimplemented of string and Impossible of string and NotFound
  val failure = fn {module, func, msg} => raise Fail (concat [module, ".", func, ": ", msg])
end

(* The hash of SML/NJ 110.79, in its 31 bits. It decides the order of atoms and of tables. *)
structure HashString : sig
  val hashString : string -> word
  val hashSubstring : substring -> word
end = struct
  val hashString = fn text =>
    let
      fun go (i, sum) =
        if i < size text
        then go (i + 1, (33 * sum + 720 + Prim.charAt (text, i)) mod 0x80000000)
        else Word.fromInt sum
    in go (0, 0) end
  val hashSubstring = fn part => hashString (Substring.string part)
end

signature ATOM = sig
  type atom
  val atom : string -> atom
  val atom' : substring -> atom
  val toString : atom -> string
  val same : atom * atom -> bool
  val sameAtom : atom * atom -> bool
  val compare : atom * atom -> order
  val lexCompare : atom * atom -> order
  val hash : atom -> word
end

structure Atom : ATOM = struct
  val atom = fn name => {hash = HashString.hashString name, name = name}
  val atom' = fn part => atom (Substring.string part)
  val toString = fn {name, ...} => name
  val hash = fn {hash, ...} => hash
  val same = fn (a, b) => toString a = toString b
  val sameAtom = same
  val lexCompare = fn (a, b) => Model'.compare (toString a, toString b)
  val compare = fn (a, b) =>
    if hash a = hash b then lexCompare (a, b) else if hash a < hash b then LESS else GREATER
end
