(* What each program of calls starts with. It leans on as little of the library as it can. *)

exception Boom'

fun join' (_, []) = ""
  | join' (_, [last]) = last
  | join' (between, first :: rest) = first ^ between ^ join' (between, rest)

(* `wide` marks what SML/NJ's 31 bits cannot hold. *)
fun int' n = (if n > 1073741823 orelse n < ~1073741824 then "wide" else "") ^ Int.toString n
fun word' w =
  let val low = Word.andb (w, 0wx7FFFFFFF)
  in (if low = w then "" else "wide") ^ Word.toString low end
fun largeWord' w = LargeWord.toString (LargeWord.andb (w, 0wxFFFFFFFF))

fun char' c =
  if ord c > 31 andalso ord c < 127 andalso ord c <> 92 then str c
  else "\\" ^ Int.toString (ord c) ^ ";"
fun string' s =
  if size s > 2000 then "(long)" else "\"" ^ concat (map char' (explode s)) ^ "\""
fun list' show items =
  if length items > 2000 then "(long)" else "[" ^ join' (", ", map show items) ^ "]"

(* In hexadecimal. A rough one leaves out the last bits and the sign of zero. *)
fun realIn' (places, half) x =
  let
    fun digits (0, _) = ""
      | digits (count, fraction) =
          let val digit = floor (fraction * 16.0)
          in
            str (String.sub ("0123456789abcdef", digit))
            ^ digits (count - 1, fraction * 16.0 - real digit)
          end
    fun scaled (x, power, half) =
      if x >= 2.0 then scaled (x / 2.0, power + 1, half)
      else if x < 1.0 then scaled (x * 2.0, power - 1, half)
      else if half > 0.0 then scaled (x + half, power, 0.0)
      else "1." ^ digits (places, x - 1.0) ^ "p" ^ Int.toString power
    fun positive x = if x / 2.0 >= x then "inf" else scaled (x, 0, half)
  in
    if x > 0.0 then positive x
    else if x < 0.0 then "~" ^ positive (~x)
    else if x >= 0.0 then (if 1.0 / x < 0.0 then "~0" else "0")
    else "nan"
  end
val real' = realIn' (13, 0.0)
fun roughReal' x = realIn' (6, 1.0 / 33554432.0) (x + 0.0)

(* Hash tables keep their items in an order of their own. *)
fun sorted' (texts : string list) =
  let
    fun insert (text, []) = [text]
      | insert (text, first :: rest) =
          if text <= first then text :: first :: rest else first :: insert (text, rest)
  in list' (fn text => text) (foldl insert [] texts) end

val log' : string list ref = ref []
val callbacks' = ref 0
fun note' text = log' := text :: !log'

(* The limit ends a call that would go on for long. *)
fun called' argument =
  (note' argument; callbacks' := !callbacks' + 1; if !callbacks' > 40 then raise Boom' else ())
fun answer' (argument, salt, answers) =
  let val hash = foldl (fn (c, sum) => (sum * 31 + ord c) mod 1009) salt (explode argument)
  in called' argument; List.nth (answers, hash mod length answers) () end
fun fail' (argument, after, answer) =
  (called' argument; if !callbacks' > after then raise Boom' else answer ())

(* A call is a word with one character for each argument, which is the rank of a sample. *)
val ranks' : char list ref = ref []
fun pick' samples =
  let val rank = ord (hd (!ranks')) - 35
  in ranks' := tl (!ranks'); List.nth (samples, if rank > 57 then rank - 1 else rank) () end

fun outcome' (call, state) =
  let val result = call () handle failure => "raise " ^ exnName failure
  in result ^ "\t" ^ join' (" ", rev (!log')) ^ "\t" ^ join' (" ", state ()) end

fun calls' (words, call) =
  let
    fun each word =
      (ranks' := explode word; log' := []; callbacks' := 0;
       print ("@" ^ (call () handle failure => "unprintable " ^ exnName failure) ^ "\n"))
  in app each (String.fields (fn c => c = #" ") words) end

structure Key' = struct
  type ord_key = int
  type hash_key = int
  val compare = Int.compare
  val hashVal = Word.fromInt
  fun sameKey (a : int, b) = a = b
end;
