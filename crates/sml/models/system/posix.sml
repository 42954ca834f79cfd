signature POSIX = sig
  structure Error : POSIX_ERROR where type syserror = OS.syserror
  structure Signal : POSIX_SIGNAL
  structure Process : POSIX_PROCESS
  structure ProcEnv : POSIX_PROC_ENV
  structure FileSys : POSIX_FILE_SYS
  structure IO : POSIX_IO
  structure SysDB : POSIX_SYS_DB
  structure TTY : POSIX_TTY

  sharing type Process.signal = Signal.signal
  sharing type Process.pid = ProcEnv.pid = IO.pid = TTY.pid
  sharing type ProcEnv.file_desc = FileSys.file_desc = IO.file_desc = TTY.file_desc
  sharing type ProcEnv.uid = FileSys.uid = SysDB.uid
  sharing type ProcEnv.gid = FileSys.gid = SysDB.gid
  sharing type FileSys.open_mode = IO.open_mode
end

structure Posix : POSIX = struct
  structure Calls = Model'System.Calls
  structure Signal = Calls and ProcEnv = Calls

  structure Error = struct
    open Calls
    val errorMsg = OS.errorMsg and errorName = OS.errorName and syserror = OS.syserror
    val code = Prim.errorNamed
    val acces = code "acces" and again = code "again" and badf = code "badf"
    val badmsg = code "badmsg" and busy = code "busy" and canceled = code "canceled"
    val child = code "child" and deadlk = code "deadlk" and dom = code "dom"
    val exist = code "exist" and fault = code "fault" and fbig = code "fbig"
    val inprogress = code "inprogress" and intr = code "intr" and inval = code "inval"
    val io = code "io" and isdir = code "isdir" and loop = code "loop" and mfile = code "mfile"
    val mlink = code "mlink" and msgsize = code "msgsize" and nametoolong = code "nametoolong"
    val nfile = code "nfile" and nodev = code "nodev" and noent = code "noent"
    val noexec = code "noexec" and nolck = code "nolck" and nomem = code "nomem"
    val nospc = code "nospc" and nosys = code "nosys" and notdir = code "notdir"
    val notempty = code "notempty" and notsup = code "notsup" and notty = code "notty"
    val nxio = code "nxio" and perm = code "perm" and pipe = code "pipe" and range = code "range"
    val rofs = code "rofs" and spipe = code "spipe" and srch = code "srch"
    val toobig = code "toobig" and xdev = code "xdev"
  end

  structure Process = struct
    datatype waitpid_arg = W_ANY_CHILD | W_CHILD of int | W_SAME_GROUP | W_GROUP of int
    datatype exit_status =
      W_EXITED | W_EXITSTATUS of Word8.word | W_SIGNALED of int | W_STOPPED of int
    datatype killpid_arg = K_PROC of int | K_SAME_GROUP | K_GROUP of int
    structure W = Calls
    (* MLton raises `Fail` on a status that it cannot decode. *)
    val failure' = fn any => (Model'.mayRaise (Fail any); Calls.failure' any)

    val fork = fn () =>
      Model'System.call "Posix.Process.fork" () before Model'System.mayReturnAgain ()
    val exec = fn _ => (Model'System.call "Posix.Process.exec" (); Model'System.neverReturn ())
    val exece = exec
    val execp = exec
    val exit = fn status => (Prim.exit (Word8.toInt status); Model'System.neverReturn ())
  end

  structure FileSys = struct
    open Calls
    structure S = Calls and O = Calls and ST = Calls
    datatype open_mode = O_RDONLY | O_WRONLY | O_RDWR
    datatype access_mode = datatype OS.FileSys.access_mode
    val connect = fn name => fn {old, new} =>
      (Model'System.mayFail (); ignore (Model'System.ask (name, old, new)))
    val link = fn paths => connect "link" paths
    val symlink = fn paths => connect "symlink" paths
  end

  structure IO = struct
    structure FD = Calls and O = Calls and FLock = Calls
    datatype open_mode = datatype FileSys.open_mode
    datatype whence = SEEK_SET | SEEK_CUR | SEEK_END
    datatype lock_type = F_RDLCK | F_WRLCK | F_UNLCK
    val failure' = Process.failure'
  end

  structure SysDB = struct open Calls structure Passwd = Calls and Group = Calls end

  structure TTY = struct
    open Calls
    structure V = Calls and I = Calls and O = Calls and C = Calls and L = Calls
    structure CF = Calls and TC = Calls
  end
end

(* CML's version has a `proc` without parameters, and its `reap` gives an `exit_status`. *)
signature UNIX = sig
  type ('a, 'b) proc
  val execute : string * string list -> ('a, 'b) proc
  val executeInEnv : string * string list * string list -> ('a, 'b) proc
  val streamsOf : (TextIO.instream, TextIO.outstream) proc -> TextIO.instream * TextIO.outstream
  val reap : ('a, 'b) proc -> OS.Process.status
  val kill : ('a, 'b) proc * Posix.Signal.signal -> unit

  structure Optional' : sig
    type signal = Posix.Signal.signal
    datatype exit_status = datatype Posix.Process.exit_status
    val fromStatus : OS.Process.status -> exit_status
    val textInstreamOf : (TextIO.instream, 'a) proc -> TextIO.instream
    val binInstreamOf : (BinIO.instream, 'a) proc -> BinIO.instream
    val textOutstreamOf : ('a, TextIO.outstream) proc -> TextIO.outstream
    val binOutstreamOf : ('a, BinIO.outstream) proc -> BinIO.outstream
    val exit : Word8.word -> 'a
    val reapEvt : ('a, 'b) proc -> exit_status CML.event
  end
end

(* A process is the pair of its streams. *)
structure Unix : UNIX = struct
  datatype exit_status = datatype Posix.Process.exit_status
  val fromStatus = Posix.Process.fromStatus
  val exit = Posix.Process.exit

  val execute = fn _ => (Model'System.call "Unix.execute" (); (TextIO.openIn "", TextIO.openOut ""))
  val executeInEnv = execute
  val streamsOf = fn streams => (Model'System.mayFail (); streams)
  val textInstreamOf = fn process => #1 (streamsOf process)
  val textOutstreamOf = fn process => #2 (streamsOf process)
  val binInstreamOf = textInstreamOf
  val binOutstreamOf = textOutstreamOf

  val kill = Model'System.call "Unix.kill"
  val reapEvt = Model'System.callEvt "Unix.reapEvt"
  val reap = fn (input, output) =>
    (TextIO.closeIn input; TextIO.closeOut output; Model'System.call "Unix.reap" ())
end
