signature SML90 = sig
  exception Abs and Diff and Exp and Floor and Neg and Prod and Sum and Quot and Mod
  exception Sqrt and Ln and Ord and Interrupt
  exception Io of string

  val sqrt : real -> real and exp : real -> real and ln : real -> real
  val sin : real -> real and cos : real -> real and arctan : real -> real
  val ord : string -> int
  val chr : int -> string
  val explode : string -> string list
  val implode : string list -> string

  type instream
  val std_in : instream
  val open_in : string -> instream
  val input : instream * int -> string
  val lookahead : instream -> string
  val end_of_stream : instream -> bool
  val close_in : instream -> unit

  type outstream
  val std_out : outstream
  val open_out : string -> outstream
  val output : outstream * string -> unit
  val close_out : outstream -> unit
end

(* Compilers disagree on which exceptions `Ord` and `Quot` are, so those may be any. *)
structure SML90 : SML90 = struct
  exception Abs = Overflow and Diff = Overflow and Exp = Overflow and Floor = Overflow
  exception Neg = Overflow and Prod = Overflow and Sum = Overflow and Mod = Div
  exception Sqrt and Ln and Interrupt
  exception Io of string

  val sqrt = fn x => if x >= 0.0 then Math.sqrt x else raise Sqrt
  val ln = fn x => if x > 0.0 then Math.ln x else raise Ln
  val exp = fn x => let val y = Math.exp x in if Real.isFinite y then y else raise Exp end
  val sin = Math.sin and cos = Math.cos and arctan = Math.atan
  val ord = fn text => (Model'.mayRaise Prim.unseen; Char.ord (String.sub (text, 0)))
  val chr = fn code => str (Char.chr code)
  val explode = fn text => map str (String.explode text)
  val implode = String.concat

  val std_in = TextIO.stdIn
  val std_out = TextIO.stdOut
  val output = fn both => TextIO.output both handle failure => raise Io (exnMessage failure)
end
