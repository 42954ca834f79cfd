(* A time is a number of microseconds. *)
structure Time = struct
  open Model'.Ordered
  exception Time
  val zeroTime = 0
  val now = Prim.now
  val fromReal = fn seconds => round (seconds * 1e6)
  val toReal = fn time => real time / 1e6
  val fromSeconds = fn count => count * 1000000
  val fromMilliseconds = fn count => count * 1000
  val fromMicroseconds = Model'.identity
  val fromNanoseconds = fn count => Int.quot (count, 1000)
  val toSeconds = fn time => Int.quot (time, 1000000)
  val toMilliseconds = fn time => Int.quot (time, 1000)
  val toMicroseconds = Model'.identity
  val toNanoseconds = fn time => time * 1000
  val op + = op +
  val op - = op -
  val fmt = fn digits => fn time => Prim.formatReal ("fix", digits, toReal time)
  val toString = fn time => fmt 3 time
  val fromString = fn text => Option.map fromReal (Real.fromString text)
end
