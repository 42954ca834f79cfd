signature MLTON_ARRAY = sig
  val unfoldi : int * 'b * (int * 'b -> 'a * 'b) -> 'a array * 'b
end

signature MLTON_VECTOR = sig
  val create : int -> {done : unit -> 'a vector, sub : int -> 'a, update : int * 'a -> unit}
  val unfoldi : int * 'b * (int * 'b -> 'a * 'b) -> 'a vector * 'b
end

signature MLTON_MONO_ARRAY = sig
  type t
  type elem
  val fromPoly : elem array -> t
  val toPoly : t -> elem array
end

signature MLTON_MONO_VECTOR = sig
  type t
  type elem
  val fromPoly : elem vector -> t
  val toPoly : t -> elem vector
end

signature MLTON_INT_INF = sig
  type t = IntInf.int
  val isSmall : t -> bool
  val areSmall : t * t -> bool
  val gcd : t * t -> t
  structure BigWord : WORD
  structure SmallInt : INTEGER
  datatype rep = Big of BigWord.word vector | Small of SmallInt.int
  val rep : t -> rep
  val fromRep : rep -> t option
end

signature MLTON_REAL = sig
  type t
  val fromWord : word -> t
  val fromLargeWord : LargeWord.word -> t
  val toWord : IEEEReal.rounding_mode -> t -> word
  val toLargeWord : IEEEReal.rounding_mode -> t -> LargeWord.word
end

signature MLTON_WORD = sig
  type t
  val bswap : t -> t
  val rol : t * word -> t and ror : t * word -> t
end

signature MLTON_WEAK = sig
  type 'a t
  val new : 'a -> 'a t
  val get : 'a t -> 'a option
end

signature MLTON = sig
  val debug : bool and isMLton : bool and safe : bool
  val eq : 'a * 'a -> bool and equal : 'a * 'a -> bool
  val hash : 'a -> Word32.word
  val share : 'a -> unit
  val shareAll : unit -> unit
  val size : 'a -> IntInf.int
  val sizeAll : unit -> IntInf.int

  structure Cont : MLTON_CONT
  structure Exn : MLTON_EXN
  structure Finalizable : MLTON_FINALIZABLE
  structure GC : MLTON_GC
  structure Itimer : MLTON_ITIMER
  structure Platform : MLTON_PLATFORM
  structure Pointer : MLTON_POINTER
  structure ProcEnv : MLTON_PROC_ENV
  structure Process : MLTON_PROCESS
  structure Profile : MLTON_PROFILE
  structure Random : MLTON_RANDOM
  structure Rlimit : MLTON_RLIMIT
  structure Rusage : MLTON_RUSAGE
  structure Signal : MLTON_SIGNAL
  structure Syslog : MLTON_SYSLOG
  structure Thread : MLTON_THREAD
  structure Weak : MLTON_WEAK
  structure World : MLTON_WORLD

  structure BinIO : MLTON_BIN_IO
    where type instream = BinIO.instream where type outstream = BinIO.outstream
  structure TextIO : MLTON_TEXT_IO
    where type instream = TextIO.instream where type outstream = TextIO.outstream

  structure Array : MLTON_ARRAY
  structure Vector : MLTON_VECTOR
  structure CharArray : MLTON_MONO_ARRAY where type t = CharArray.array where type elem = char
  structure CharVector : MLTON_MONO_VECTOR where type t = string where type elem = char
  structure Word8Array : MLTON_MONO_ARRAY
    where type t = Word8Array.array where type elem = Word8.word
  structure Word8Vector : MLTON_MONO_VECTOR
    where type t = Word8Vector.vector where type elem = Word8.word

  structure IntInf : MLTON_INT_INF
  structure Real32 : sig
    include MLTON_REAL where type t = Real32.real
    val castFromWord : Word32.word -> t
    val castToWord : t -> Word32.word
  end
  structure Real64 : sig
    include MLTON_REAL where type t = real
    val castFromWord : Word64.word -> t
    val castToWord : t -> Word64.word
  end
  structure Real : MLTON_REAL where type t = real
  structure LargeReal : MLTON_REAL where type t = real
  structure Word : MLTON_WORD where type t = word
  structure Word8 : MLTON_WORD where type t = Word8.word
  structure Word16 : MLTON_WORD where type t = Word16.word
  structure Word32 : MLTON_WORD where type t = Word32.word
  structure Word64 : MLTON_WORD where type t = Word64.word
  structure LargeWord : MLTON_WORD where type t = LargeWord.word
end

structure MLton : MLTON = struct
  structure Calls = Model'System.Calls
  structure Total = struct val failure' = ignore end
  open Total

  val isMLton = Model'.orAnyData true
  val eq = fn _ => Prim.lacks "MLton.eq"
  val equal = fn _ => Prim.lacks "MLton.equal"
  val hash = fn _ => Prim.lacks "MLton.hash"
  val size = fn _ => Prim.lacks "MLton.size"
  val share = ignore
  val shareAll = ignore

  structure Cont = Model'MLtonCont and Thread = Model'Thread and World = Model'World
  structure Signal = Model'Signal and Finalizable = Model'Finalizable
  structure Exn = struct
    val history = SMLofNJ.exnHistory
    val addExnMessager = fn messager => Prim.hook messager
    val setTopLevelHandler = fn handler => Prim.hook handler
  end
  structure Weak = struct val new = SMLofNJ.Weak.weak val get = SMLofNJ.Weak.strong end
  structure Profile = struct val withData = fn (_, f) => f () end

  structure GC = struct
    val collect = ignore and pack = ignore and unpack = ignore
    structure Statistics = Total
    open Total
  end

  structure Itimer = struct open Calls datatype t = Prof | Real | Virtual end
  structure Process = struct exception MisuseOfForget exception DoublyRedirected end
  structure ProcEnv = Calls and Rlimit = Calls and Rusage = Calls and Syslog = Calls
  structure Pointer = Calls
  structure Word = Total and Word8 = Total and Word16 = Total and Word32 = Total and Word64 = Total
  structure LargeWord = Total
  structure IntInf = struct datatype rep = Big of word vector | Small of int end

  structure Platform = struct
    structure Arch = struct
      open Total
      datatype t =
        Alpha | AMD64 | ARM | ARM64 | HPPA | IA64 | LoongArch64 | m68k | MIPS | PowerPC | PowerPC64
      | RISCV | S390 | Sparc | Wasm32 | X86
    end
    structure Format = struct
      open Total
      datatype t = Archive | Executable | LibArchive | Library
    end
    structure OS = struct
      open Total
      datatype t =
        AIX | Cygwin | Darwin | FreeBSD | Hurd | HPUX | Linux | MinGW | NetBSD | OpenBSD | Solaris
      | WASI
    end
  end

  structure TextIO = struct
    val failure' = fn any => (Model'Output.mayRaiseIo (); Calls.failure' any)
  end
  structure BinIO = TextIO

  val unfoldWith = fn tabulate => fn (count, start, step) =>
    let
      val state = ref start
      fun next i = let val (item, later) = step (i, !state) in state := later; item end
      val items = tabulate (count, next)
    in (items, !state) end
  structure Array = struct val unfoldi = unfoldWith Array.tabulate end
  structure Vector = struct val unfoldi = unfoldWith Vector.tabulate end
end
