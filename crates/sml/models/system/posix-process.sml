(* The signatures of Posix that concern errors, signals, processes and users. *)

signature BIT_FLAGS = sig
  eqtype flags
  val toWord : flags -> SysWord.word
  val fromWord : SysWord.word -> flags
  val all : flags
  val flags : flags list -> flags
  val intersect : flags list -> flags
  val clear : flags * flags -> flags
  val allSet : flags * flags -> bool
  val anySet : flags * flags -> bool
end

signature POSIX_ERROR = sig
  eqtype syserror
  val toWord : syserror -> SysWord.word
  val fromWord : SysWord.word -> syserror
  val errorMsg : syserror -> string
  val errorName : syserror -> string
  val syserror : string -> syserror option

  val acces : syserror and again : syserror and badf : syserror and badmsg : syserror
  val busy : syserror and canceled : syserror and child : syserror and deadlk : syserror
  val dom : syserror and exist : syserror and fault : syserror and fbig : syserror
  val inprogress : syserror and intr : syserror and inval : syserror and io : syserror
  val isdir : syserror and loop : syserror and mfile : syserror and mlink : syserror
  val msgsize : syserror and nametoolong : syserror and nfile : syserror and nodev : syserror
  val noent : syserror and noexec : syserror and nolck : syserror and nomem : syserror
  val nospc : syserror and nosys : syserror and notdir : syserror and notempty : syserror
  val notsup : syserror and notty : syserror and nxio : syserror and perm : syserror
  val pipe : syserror and range : syserror and rofs : syserror and spipe : syserror
  val srch : syserror and toobig : syserror and xdev : syserror
end

signature POSIX_SIGNAL = sig
  eqtype signal
  val toWord : signal -> SysWord.word
  val fromWord : SysWord.word -> signal

  val abrt : signal and alrm : signal and bus : signal and chld : signal and cont : signal
  val fpe : signal and hup : signal and ill : signal and int : signal and kill : signal
  val pipe : signal and quit : signal and segv : signal and stop : signal and term : signal
  val tstp : signal and ttin : signal and ttou : signal and usr1 : signal and usr2 : signal
end

signature POSIX_PROCESS = sig
  eqtype signal
  eqtype pid
  val wordToPid : SysWord.word -> pid
  val pidToWord : pid -> SysWord.word

  val fork : unit -> pid option
  val exec : string * string list -> 'a
  val exece : string * string list * string list -> 'a
  val execp : string * string list -> 'a
  val exit : Word8.word -> 'a

  datatype waitpid_arg = W_ANY_CHILD | W_CHILD of pid | W_SAME_GROUP | W_GROUP of pid
  datatype exit_status =
    W_EXITED | W_EXITSTATUS of Word8.word | W_SIGNALED of signal | W_STOPPED of signal
  structure W : sig include BIT_FLAGS val untraced : flags end
  val fromStatus : OS.Process.status -> exit_status
  val wait : unit -> pid * exit_status
  val waitpid : waitpid_arg * W.flags list -> pid * exit_status
  val waitpid_nh : waitpid_arg * W.flags list -> (pid * exit_status) option

  datatype killpid_arg = K_PROC of pid | K_SAME_GROUP | K_GROUP of pid
  val kill : killpid_arg * signal -> unit
  val alarm : Time.time -> Time.time
  val pause : unit -> unit
  val sleep : Time.time -> Time.time
end

signature POSIX_PROC_ENV = sig
  eqtype pid
  eqtype uid
  eqtype gid
  eqtype file_desc
  val uidToWord : uid -> SysWord.word
  val wordToUid : SysWord.word -> uid
  val gidToWord : gid -> SysWord.word
  val wordToGid : SysWord.word -> gid

  val getpid : unit -> pid and getppid : unit -> pid and getpgrp : unit -> pid
  val setsid : unit -> pid
  val setpgid : {pid : pid option, pgid : pid option} -> unit
  val getuid : unit -> uid and geteuid : unit -> uid
  val getgid : unit -> gid and getegid : unit -> gid
  val setuid : uid -> unit
  val setgid : gid -> unit
  val getgroups : unit -> gid list
  val getlogin : unit -> string

  val uname : unit -> (string * string) list
  val sysconf : string -> SysWord.word
  val time : unit -> Time.time
  val times :
    unit
    -> { elapsed : Time.time, utime : Time.time, stime : Time.time, cutime : Time.time
       , cstime : Time.time }
  val getenv : string -> string option
  val environ : unit -> string list
  val ctermid : unit -> string
  val ttyname : file_desc -> string
  val isatty : file_desc -> bool
end

signature POSIX_SYS_DB = sig
  eqtype uid
  eqtype gid

  structure Passwd : sig
    type passwd
    val name : passwd -> string and home : passwd -> string and shell : passwd -> string
    val uid : passwd -> uid
    val gid : passwd -> gid
  end
  val getpwuid : uid -> Passwd.passwd
  val getpwnam : string -> Passwd.passwd

  structure Group : sig
    type group
    val name : group -> string
    val gid : group -> gid
    val members : group -> string list
  end
  val getgrgid : gid -> Group.group
  val getgrnam : string -> Group.group
end
