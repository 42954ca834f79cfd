(* What the language itself needs, and the helpers of the models. *)

infix 7 * / div mod
infix 6 + - ^
infixr 5 :: @
infix 4 = <> > >= < <=
infix 3 := o
infix 0 before

datatype bool = false | true
datatype 'a list = nil | :: of 'a * 'a list
datatype 'a option = NONE | SOME of 'a
datatype order = LESS | EQUAL | GREATER

exception Bind and Match and Chr and Div and Domain and Overflow and Size and Span and Subscript
exception Empty and Option
exception Fail of string

val ref = Prim.ref
val op + = Prim.add
val op - = Prim.subtract
val op * = Prim.multiply
val op / = Prim.divide
val op div = Prim.div
val op mod = Prim.mod
val ~ = Prim.negate
val abs = Prim.abs
val op < = Prim.less
val op <= = Prim.lessEqual
val op > = fn (a, b) => Prim.less (b, a)
val op >= = fn (a, b) => Prim.lessEqual (b, a)
val op = = Prim.equal
val op <> = fn (a, b) => if a = b then false else true

(* No program would choose this name. *)
structure Model' = struct
  val missing = fn name => fn _ => Prim.missing name
  val asHere = fn () => () = ()
  val mayRaise = fn failure => if asHere () then () else raise failure
  val orAnyData = fn value => if asHere () then value else Prim.now ()
  val identity = fn x => x
  val tellUnseen = fn x => if asHere () then x else (Prim.unseen x; x)
  val compare = fn (a, b) => if a < b then LESS else if b < a then GREATER else EQUAL

  (* For operands that are known to be in range: the handler tells the analysis so. *)
  val plus = fn (a, b) => a + b handle _ => a
  val minus = fn (a, b) => a - b handle _ => a
  val charAt = fn (text, i) => Prim.charAt (text, i) handle _ => 0
  val cut = fn (text, start, count) => Prim.substring (text, start, count) handle _ => ""
  val join = fn parts => Prim.concat parts handle _ => ""

  val maxLen = 16777215
  val checkSize = fn count => if count < 0 orelse maxLen < count then raise Size else ()
  val checkIndex = fn (i, count) => if i < 0 orelse count <= i then raise Subscript else ()
  val listOf = fn (count, f) =>
    let fun go i = if i < count then f i :: go (plus (i, 1)) else [] in go 0 end

  structure Ordered = struct
    val op < = op <
    val op <= = op <=
    val op > = op >
    val op >= = op >=
    val compare = compare
  end

  structure Arithmetic = struct
    open Ordered
    val op + = op +
    val op - = op -
    val op * = op *
    val ~ = ~
    val min = fn (a, b) => if b < a then b else a
    val max = fn (a, b) => if a < b then b else a
  end
end
