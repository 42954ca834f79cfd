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

val ref = Prim.ref
val op + = Prim.add
val op - = Prim.subtract
val op * = Prim.multiply
val op / = Prim.divide
val op div = Prim.div
val op mod = Prim.mod
val ~ = Prim.negate
val abs = Prim.abs
val op ^ = Prim.append
val op < = Prim.less
val op <= = Prim.lessEqual
val op > = fn (a, b) => Prim.less (b, a)
val op >= = fn (a, b) => Prim.lessEqual (b, a)
val op = = Prim.equal
val not = fn truth => if truth then false else true
val op <> = fn (a, b) => not (a = b)

structure General = struct
  exception Bind and Match and Chr and Div and Domain and Overflow and Size and Span and Subscript
  exception Fail of string
  datatype order = datatype order

  val ! = Prim.get
  val op := = Prim.set
  val op o = fn (f, g) => fn x => f (g x)
  val op before = fn (a, _) => a
  val ignore = fn _ => ()
  val exnName = Prim.tagName

  fun exnMessage (Fail text) = "Fail: " ^ text
    | exnMessage Div = "divide by zero"
    | exnMessage Overflow = "overflow"
    | exnMessage Subscript = "subscript out of bounds"
    | exnMessage other = exnName other
end

open General

(* Helpers of the models. No program would choose this name. *)
structure Model' = struct
  val missing = fn name => fn _ => Prim.missing name
  val asHere = fn () => () = ()
  val mayRaise = fn failure => if asHere () then () else raise failure
  val orAnyData = fn value => if asHere () then value else Prim.now ()
  val identity = fn x => x
  val compare = fn (a, b) => if a < b then LESS else if b < a then GREATER else EQUAL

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

structure Option = struct
  datatype option = datatype option
  exception Option

  val getOpt = fn (option, default) => case option of SOME x => x | NONE => default
  val isSome = fn option => case option of SOME _ => true | NONE => false
  val isNone = fn option => case option of SOME _ => false | NONE => true
  val valOf = fn option => case option of SOME x => x | NONE => raise Option
  val join = fn option => getOpt (option, NONE)
  val filter = fn keeps => fn x => if keeps x then SOME x else NONE
  val mapPartial = fn f => fn SOME x => f x | NONE => NONE
  val map = fn f => fn SOME x => SOME (f x) | NONE => NONE
  val app = fn f => fn SOME x => f x | NONE => ()
  val fold = fn f => fn start => fn SOME x => f (x, start) | NONE => start
  val compose = fn (f, g) => map f o g
  val composePartial = fn (f, g) => mapPartial f o g
end

exception Option = Option.Option
val getOpt = Option.getOpt
val isSome = Option.isSome
val valOf = Option.valOf
