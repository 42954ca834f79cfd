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

structure Timer = struct
  val startRealTimer = Time.now
  val checkRealTimer = fn start => Time.now () - start
  val startCPUTimer = Time.now
  val checkCPUTimer = fn start => {usr = checkRealTimer start, sys = 0}
  val checkGCTime = fn _ => 0
end

structure CommandLine = struct
  val name = fn () => Prim.argument 0
  val arguments = fn () =>
    let fun from rank = case SOME (Prim.argument rank) handle _ => NONE of SOME text => text :: from (rank + 1) | NONE => []
    in from 1 end
end

structure IO = struct
  exception Io of {name : string, function : string, cause : exn}
  exception BlockingNotSupported and NonblockingNotSupported and RandomAccessNotSupported and ClosedStream
  datatype buffer_mode = NO_BUF | LINE_BUF | BLOCK_BUF
end

local val missing = Model'.missing in
  structure BinIO = struct
    val openIn = missing "openIn"
    val openOut = missing "openOut"
    val openAppend = missing "openAppend"
    val closeIn = missing "closeIn"
    val closeOut = missing "closeOut"
    val input = missing "input"
    val input1 = missing "input1"
    val inputN = missing "inputN"
    val inputAll = missing "inputAll"
    val canInput = missing "canInput"
    val lookahead = missing "lookahead"
    val endOfStream = missing "endOfStream"
    val output = missing "output"
    val output1 = missing "output1"
    val flushOut = fn _ => ()
  end

  (* A stream is the number of its file descriptor. *)
  structure TextIO = struct
    open BinIO
    val stdIn = 0
    val stdOut = 1
    val stdErr = 2
    val output = Prim.write
    val output1 = fn (stream, c) => output (stream, str c)
    val outputSubstr = fn (stream, part) => output (stream, Substring.string part)
    val print = fn text => output (stdOut, text)
    val inputLine = missing "TextIO.inputLine"
    val openString = missing "TextIO.openString"
  end

  structure OS = struct
    exception SysErr of string * int option
    val errorMsg = missing "OS.errorMsg"
    val errorName = missing "OS.errorName"

    structure Process = struct
      val success = 0
      val failure = 1
      val isSuccess = fn status => status = success
      val exit = fn status => (Prim.exit status; Prim.sync (Prim.never ()))
      val terminate = exit
      val sleep = fn time => ignore (Prim.sync (Prim.afterEvt time))
      val getEnv = missing "OS.Process.getEnv"
      val system = missing "OS.Process.system"
    end
  end
end

val print = TextIO.print

structure SMLofNJ = struct
  structure Cont = struct
    val callcc = Prim.callcc
    val throw = fn continuation => fn value => Prim.throw (continuation, value)
    val isolate = fn f => callcc (fn back => (f (callcc (throw back)); Prim.endThread (); Prim.sync (Prim.never ())))
  end

  structure Weak = struct
    val weak = SOME
    val strong = Model'.identity
  end

  val getArgs = CommandLine.arguments
  val getCmdName = CommandLine.name
  val exnHistory = fn _ => []
  val exportFn = fn (_, main) => (Prim.becomeMain (); OS.Process.exit (main (getCmdName (), getArgs ())))
end

structure MLton = struct
  structure Cont = struct
    val callcc = Prim.callcc
    val throw = Prim.throw
  end

  structure Thread = struct
    val atomically = fn f => f ()
    val atomicBegin = ignore
    val atomicEnd = ignore
  end
end

(* With a literal path at the top level, these load the file while the program is lowered. *)
structure CM = struct
  val make = fn _ => true
  val autoload = make
end
