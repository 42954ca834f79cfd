(* The signatures of MLton that concern the system. *)

signature MLTON_IO = sig
  type instream
  type outstream
  val inFd : instream -> Posix.IO.file_desc
  val outFd : outstream -> Posix.IO.file_desc
  val newIn : Posix.IO.file_desc * string -> instream
  val newOut : Posix.IO.file_desc * string -> outstream
  val mkstemp : string -> string * outstream
  val mkstemps : {prefix : string, suffix : string} -> string * outstream
  val tempPrefix : string -> string
end
signature MLTON_BIN_IO = MLTON_IO
signature MLTON_TEXT_IO = MLTON_IO

signature MLTON_GC = sig
  val collect : unit -> unit and pack : unit -> unit and unpack : unit -> unit
  val setMessages : bool -> unit and setSummary : bool -> unit
  structure Statistics : sig
    val bytesAllocated : unit -> IntInf.int and lastBytesLive : unit -> IntInf.int
    val maxBytesLive : unit -> IntInf.int and numCopyingGCs : unit -> IntInf.int
    val numMarkCompactGCs : unit -> IntInf.int and numMinorGCs : unit -> IntInf.int
  end
end

signature MLTON_ITIMER = sig
  datatype t = Prof | Real | Virtual
  val set : t * {interval : Time.time, value : Time.time} -> unit
  val signal : t -> Posix.Signal.signal
end

signature MLTON_PLATFORM = sig
  structure Arch : sig
    datatype t =
      Alpha | AMD64 | ARM | ARM64 | HPPA | IA64 | LoongArch64 | m68k | MIPS | PowerPC | PowerPC64
    | RISCV | S390 | Sparc | Wasm32 | X86
    val host : t and toString : t -> string and fromString : string -> t option
  end
  structure Format : sig
    datatype t = Archive | Executable | LibArchive | Library
    val host : t and toString : t -> string and fromString : string -> t option
  end
  structure OS : sig
    datatype t =
      AIX | Cygwin | Darwin | FreeBSD | Hurd | HPUX | Linux | MinGW | NetBSD | OpenBSD | Solaris
    | WASI
    val host : t and toString : t -> string and fromString : string -> t option
  end
end

signature MLTON_POINTER = sig
  eqtype t
  val null : t
  val sizeofPointer : word
  val add : t * word -> t and sub : t * word -> t
  val diff : t * t -> word
  val compare : t * t -> order

  val getPointer : t * int -> t and setPointer : t * int * t -> unit
  val getInt8 : t * int -> Int8.int and setInt8 : t * int * Int8.int -> unit
  val getInt16 : t * int -> Int16.int and setInt16 : t * int * Int16.int -> unit
  val getInt32 : t * int -> Int32.int and setInt32 : t * int * Int32.int -> unit
  val getInt64 : t * int -> Int64.int and setInt64 : t * int * Int64.int -> unit
  val getWord8 : t * int -> Word8.word and setWord8 : t * int * Word8.word -> unit
  val getWord16 : t * int -> Word16.word and setWord16 : t * int * Word16.word -> unit
  val getWord32 : t * int -> Word32.word and setWord32 : t * int * Word32.word -> unit
  val getWord64 : t * int -> Word64.word and setWord64 : t * int * Word64.word -> unit
  val getReal32 : t * int -> Real32.real and setReal32 : t * int * Real32.real -> unit
  val getReal64 : t * int -> Real64.real and setReal64 : t * int * Real64.real -> unit
end

signature MLTON_PROC_ENV = sig
  type gid
  val setenv : {name : string, value : string} -> unit
  val setgroups : gid list -> unit
end

signature MLTON_PROCESS = sig
  type pid
  val spawn : {path : string, args : string list} -> pid
  val spawne : {path : string, args : string list, env : string list} -> pid
  val spawnp : {file : string, args : string list} -> pid

  type ('stdin, 'stdout, 'stderr) t
  type input and output and none and chain and any
  exception MisuseOfForget
  exception DoublyRedirected

  structure Child : sig
    type ('use, 'dir) t
    val binIn : (BinIO.instream, input) t -> BinIO.instream
    val binOut : (BinIO.outstream, output) t -> BinIO.outstream
    val textIn : (TextIO.instream, input) t -> TextIO.instream
    val textOut : (TextIO.outstream, output) t -> TextIO.outstream
    val fd : (Posix.FileSys.file_desc, 'dir) t -> Posix.FileSys.file_desc
    val remember : (any, 'dir) t -> ('use, 'dir) t
  end
  structure Param : sig
    type ('use, 'dir) t
    val null : (none, 'dir) t
    val self : (none, 'dir) t
    val pipe : ('use, 'dir) t
    val child : (chain, 'dir) Child.t -> (none, 'dir) t
    val fd : Posix.FileSys.file_desc -> (none, 'dir) t
    val file : string -> (none, 'dir) t
    val forget : ('use, 'dir) t -> (any, 'dir) t
  end

  val create :
    { path : string, args : string list, env : string list option, stdin : ('stdin, input) Param.t
    , stdout : ('stdout, output) Param.t, stderr : ('stderr, output) Param.t }
    -> ('stdin, 'stdout, 'stderr) t
  val getStdin : ('stdin, 'stdout, 'stderr) t -> ('stdin, output) Child.t
  val getStdout : ('stdin, 'stdout, 'stderr) t -> ('stdout, input) Child.t
  val getStderr : ('stdin, 'stdout, 'stderr) t -> ('stderr, input) Child.t
  val kill : ('stdin, 'stdout, 'stderr) t * Posix.Signal.signal -> unit
  val reap : ('stdin, 'stdout, 'stderr) t -> Posix.Process.exit_status
end

signature MLTON_PROFILE = sig
  structure Data : sig
    type t
    val malloc : unit -> t
    val free : t -> unit
    val equals : t * t -> bool
    val write : t * string -> unit
  end
  val isOn : bool
  val withData : Data.t * (unit -> 'a) -> 'a
end

signature MLTON_RANDOM = sig
  val rand : unit -> word
  val srand : word -> unit
  val seed : unit -> word option and useed : unit -> word option
  val alphaNumChar : unit -> char
  val alphaNumString : int -> string
end

signature MLTON_RLIMIT = sig
  structure RLim : sig
    type t
    val castFromSysWord : SysWord.word -> t
    val castToSysWord : t -> SysWord.word
  end
  val infinity : RLim.t

  type t
  val coreFileSize : t and cpuTime : t and dataSize : t and fileSize : t and lockedInMemorySize : t
  val numFiles : t and numProcesses : t and residentSetSize : t and stackSize : t
  val virtualMemorySize : t
  val get : t -> {hard : RLim.t, soft : RLim.t}
  val set : t * {hard : RLim.t, soft : RLim.t} -> unit
end

signature MLTON_RUSAGE = sig
  type t = {utime : Time.time, stime : Time.time}
  val measureGC : bool -> unit
  val rusage : unit -> {self : t, children : t, gc : t}
end

signature MLTON_SYSLOG = sig
  type openflag
  val CONS : openflag and NDELAY : openflag and NOWAIT : openflag and ODELAY : openflag
  val PERROR : openflag and PID : openflag
  type facility
  val AUTHPRIV : facility and CRON : facility and DAEMON : facility and KERN : facility
  val LPR : facility and MAIL : facility and NEWS : facility and SYSLOG : facility
  val USER : facility and UUCP : facility and LOCAL0 : facility and LOCAL1 : facility
  val LOCAL2 : facility and LOCAL3 : facility and LOCAL4 : facility and LOCAL5 : facility
  val LOCAL6 : facility and LOCAL7 : facility
  type loglevel
  val EMERG : loglevel and ALERT : loglevel and CRIT : loglevel and ERR : loglevel
  val WARNING : loglevel and NOTICE : loglevel and INFO : loglevel and DEBUG : loglevel
  val openlog : string * openflag list * facility -> unit
  val log : loglevel * string -> unit
  val closelog : unit -> unit
end
