(* Sockets and addresses are plain data: their type variables only say what they are for. *)

structure Socket : SOCKET = struct
  open Model'System Model'System.Calls
  datatype shutdown_mode = NO_RECVS | NO_SENDS | NO_RECVS_OR_SENDS
  structure AF = Model'System.Calls and SOCK = Model'System.Calls

  structure Ctl = struct
    val getDEBUG = call "Socket.Ctl.getDEBUG"
    val setDEBUG = call "Socket.Ctl.setDEBUG"
    val getREUSEADDR = call "Socket.Ctl.getREUSEADDR"
    val setREUSEADDR = call "Socket.Ctl.setREUSEADDR"
    val getKEEPALIVE = call "Socket.Ctl.getKEEPALIVE"
    val setKEEPALIVE = call "Socket.Ctl.setKEEPALIVE"
    val getDONTROUTE = call "Socket.Ctl.getDONTROUTE"
    val setDONTROUTE = call "Socket.Ctl.setDONTROUTE"
    val getBROADCAST = call "Socket.Ctl.getBROADCAST"
    val setBROADCAST = call "Socket.Ctl.setBROADCAST"
    val getOOBINLINE = call "Socket.Ctl.getOOBINLINE"
    val setOOBINLINE = call "Socket.Ctl.setOOBINLINE"
    val getLINGER = call "Socket.Ctl.getLINGER"
    val setLINGER = call "Socket.Ctl.setLINGER"
    val getSNDBUF = call "Socket.Ctl.getSNDBUF"
    val setSNDBUF = call "Socket.Ctl.setSNDBUF"
    val getRCVBUF = call "Socket.Ctl.getRCVBUF"
    val setRCVBUF = call "Socket.Ctl.setRCVBUF"
    val getTYPE = call "Socket.Ctl.getTYPE"
    val getERROR = call "Socket.Ctl.getERROR"
    val getPeerName = call "Socket.Ctl.getPeerName"
    val getSockName = call "Socket.Ctl.getSockName"
    val getNREAD = call "Socket.Ctl.getNREAD"
    val getATMARK = call "Socket.Ctl.getATMARK"
  end

  val sameAddr = call "Socket.sameAddr"
  val familyOfAddr = call "Socket.familyOfAddr"
  val bind = call "Socket.bind"
  val listen = call "Socket.listen"
  val accept = call "Socket.accept"
  val connect = call "Socket.connect"
  val close = call "Socket.close"
  val shutdown = call "Socket.shutdown"
  val sockDesc = call "Socket.sockDesc"
  val ioDesc = call "Socket.ioDesc"

  val sendVec = call "Socket.sendVec"
  val sendVec' = call "Socket.sendVec'"
  val sendArr = call "Socket.sendArr"
  val sendArr' = call "Socket.sendArr'"
  val sendVecTo = call "Socket.sendVecTo"
  val sendVecTo' = call "Socket.sendVecTo'"
  val sendArrTo = call "Socket.sendArrTo"
  val sendArrTo' = call "Socket.sendArrTo'"
  val recvVec = call "Socket.recvVec"
  val recvVec' = call "Socket.recvVec'"
  val recvArr = call "Socket.recvArr"
  val recvArr' = call "Socket.recvArr'"
  val recvVecFrom = call "Socket.recvVecFrom"
  val recvVecFrom' = call "Socket.recvVecFrom'"
  val recvArrFrom = call "Socket.recvArrFrom"
  val recvArrFrom' = call "Socket.recvArrFrom'"

  val acceptNB = call "Socket.acceptNB"
  val connectNB = call "Socket.connectNB"
  val sendVecNB = call "Socket.sendVecNB"
  val sendVecNB' = call "Socket.sendVecNB'"
  val sendArrNB = call "Socket.sendArrNB"
  val sendArrNB' = call "Socket.sendArrNB'"
  val sendVecToNB = call "Socket.sendVecToNB"
  val sendVecToNB' = call "Socket.sendVecToNB'"
  val sendArrToNB = call "Socket.sendArrToNB"
  val sendArrToNB' = call "Socket.sendArrToNB'"
  val recvVecNB = call "Socket.recvVecNB"
  val recvVecNB' = call "Socket.recvVecNB'"
  val recvArrNB = call "Socket.recvArrNB"
  val recvArrNB' = call "Socket.recvArrNB'"
  val recvVecFromNB = call "Socket.recvVecFromNB"
  val recvVecFromNB' = call "Socket.recvVecFromNB'"
  val recvArrFromNB = call "Socket.recvArrFromNB"
  val recvArrFromNB' = call "Socket.recvArrFromNB'"

  val acceptEvt = callEvt "Socket.acceptEvt"
  val connectEvt = callEvt "Socket.connectEvt"
  val recvVecEvt = callEvt "Socket.recvVecEvt"
  val recvVecEvt' = callEvt "Socket.recvVecEvt'"
  val recvArrEvt = callEvt "Socket.recvArrEvt"
  val recvArrEvt' = callEvt "Socket.recvArrEvt'"
  val recvVecFromEvt = callEvt "Socket.recvVecFromEvt"
  val recvVecFromEvt' = callEvt "Socket.recvVecFromEvt'"
  val recvArrFromEvt = callEvt "Socket.recvArrFromEvt"
  val recvArrFromEvt' = callEvt "Socket.recvArrFromEvt'"
end

signature GENERIC_SOCK = sig
  val socket : Socket.AF.addr_family * Socket.SOCK.sock_type -> ('af, 'kind) Socket.sock
  val socket' : Socket.AF.addr_family * Socket.SOCK.sock_type * int -> ('af, 'kind) Socket.sock
  val socketPair :
    Socket.AF.addr_family * Socket.SOCK.sock_type
    -> ('af, 'kind) Socket.sock * ('af, 'kind) Socket.sock
  val socketPair' :
    Socket.AF.addr_family * Socket.SOCK.sock_type * int
    -> ('af, 'kind) Socket.sock * ('af, 'kind) Socket.sock
end

structure GenericSock : GENERIC_SOCK = struct
  val socket = Model'System.call "socket"
  val socket' = socket
  val socketPair = Model'System.call "socketPair"
  val socketPair' = socketPair
end

signature INET_SOCK = sig
  type inet
  type 'kind sock = (inet, 'kind) Socket.sock
  type 'mode stream_sock = 'mode Socket.stream sock
  type dgram_sock = Socket.dgram sock
  type sock_addr = inet Socket.sock_addr

  val inetAF : Socket.AF.addr_family
  val toAddr : NetHostDB.in_addr * int -> sock_addr
  val fromAddr : sock_addr -> NetHostDB.in_addr * int
  val any : int -> sock_addr

  structure UDP : sig
    val socket : unit -> dgram_sock
    val socket' : int -> dgram_sock
  end
  structure TCP : sig
    val socket : unit -> 'mode stream_sock
    val socket' : int -> 'mode stream_sock
    val getNODELAY : 'mode stream_sock -> bool
    val setNODELAY : 'mode stream_sock * bool -> unit
  end
end

structure INetSock : INET_SOCK = struct
  val toAddr = Model'System.call "INetSock.toAddr"
  val fromAddr = Model'System.call "INetSock.fromAddr"
  val any = Model'System.call "INetSock.any"
  structure UDP = GenericSock
  structure TCP = struct
    open GenericSock
    val getNODELAY = Model'System.call "INetSock.TCP.getNODELAY"
    val setNODELAY = Model'System.call "INetSock.TCP.setNODELAY"
  end
end

signature UNIX_SOCK = sig
  type unix
  type 'kind sock = (unix, 'kind) Socket.sock
  type 'mode stream_sock = 'mode Socket.stream sock
  type dgram_sock = Socket.dgram sock
  type sock_addr = unix Socket.sock_addr

  val unixAF : Socket.AF.addr_family
  val toAddr : string -> sock_addr
  val fromAddr : sock_addr -> string

  structure Strm : sig
    val socket : unit -> 'mode stream_sock
    val socketPair : unit -> 'mode stream_sock * 'mode stream_sock
  end
  structure DGrm : sig
    val socket : unit -> dgram_sock
    val socketPair : unit -> dgram_sock * dgram_sock
  end
end

structure UnixSock : UNIX_SOCK = struct
  val toAddr = Model'System.call "UnixSock.toAddr"
  val fromAddr = Model'System.call "UnixSock.fromAddr"
  structure Strm = GenericSock and DGrm = GenericSock
end
