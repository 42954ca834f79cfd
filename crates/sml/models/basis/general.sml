signature GENERAL = sig
  type unit = unit
  type exn = exn
  exception Bind and Match and Chr and Div and Domain and Overflow and Size and Span and Subscript
  exception Fail of string
  datatype order = datatype order

  val exnName : exn -> string
  val exnMessage : exn -> string
  val ! : 'a ref -> 'a
  val := : 'a ref * 'a -> unit
  val o : ('b -> 'c) * ('a -> 'b) -> 'a -> 'c
  val before : 'a * unit -> 'a
  val ignore : 'a -> unit
end

structure General : GENERAL = struct
  exception Bind = Bind and Match = Match and Chr = Chr and Div = Div and Domain = Domain
  exception Overflow = Overflow and Size = Size and Span = Span and Subscript = Subscript
  exception Fail = Fail

  val ! = Prim.get
  val op := = Prim.set
  val op o = fn (f, g) => fn x => f (g x)
  val op before = fn (a, _) => a
  val ignore = fn _ => ()
  val exnName = Prim.tagName

  (* `messages.sml` adds the exceptions of the system, once they are declared. *)
  fun exnMessage (Fail text) = Prim.append ("Fail: ", text)
    | exnMessage Bind = "nonexhaustive binding failure"
    | exnMessage Match = "nonexhaustive match failure"
    | exnMessage Div = "divide by zero"
    | exnMessage Domain = "domain error"
    | exnMessage Overflow = "overflow"
    | exnMessage Size = "size"
    | exnMessage Subscript = "subscript out of bounds"
    | exnMessage other = exnName other
end

val exnName = General.exnName
val exnMessage = General.exnMessage
val ! = General.!
val op := = General.:=
val op o = General.o
val op before = General.before
val ignore = General.ignore

signature OPTION_2004 = sig
  datatype option = datatype option
  exception Option

  val getOpt : 'a option * 'a -> 'a
  val isSome : 'a option -> bool
  val valOf : 'a option -> 'a
  val filter : ('a -> bool) -> 'a -> 'a option
  val join : 'a option option -> 'a option
  val app : ('a -> unit) -> 'a option -> unit
  val map : ('a -> 'b) -> 'a option -> 'b option
  val mapPartial : ('a -> 'b option) -> 'a option -> 'b option
  val compose : ('a -> 'b) * ('c -> 'a option) -> 'c -> 'b option
  val composePartial : ('a -> 'b option) * ('c -> 'a option) -> 'c -> 'b option
end

signature OPTION = sig
  include OPTION_2004
  structure Optional' : sig
    val isNone : 'a option -> bool
    val fold : ('a * 'b -> 'b) -> 'b -> 'a option -> 'b
  end
end

structure Option : OPTION = struct
  datatype option = datatype option
  exception Option = Option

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

val getOpt = Option.getOpt
val isSome = Option.isSome
val valOf = Option.valOf
