signature SYNC_VAR = sig
  exception Put

  type 'a ivar
  val iVar : unit -> 'a ivar
  val iPut : 'a ivar * 'a -> unit
  val iGet : 'a ivar -> 'a
  val iGetEvt : 'a ivar -> 'a CML.event
  val iGetPoll : 'a ivar -> 'a option
  val sameIVar : 'a ivar * 'a ivar -> bool

  type 'a mvar
  val mVar : unit -> 'a mvar
  val mVarInit : 'a -> 'a mvar
  val mPut : 'a mvar * 'a -> unit
  val mTake : 'a mvar -> 'a
  val mTakeEvt : 'a mvar -> 'a CML.event
  val mTakePoll : 'a mvar -> 'a option
  val mGet : 'a mvar -> 'a
  val mGetEvt : 'a mvar -> 'a CML.event
  val mGetPoll : 'a mvar -> 'a option
  val mSwap : 'a mvar * 'a -> 'a
  val mSwapEvt : 'a mvar * 'a -> 'a CML.event
  val sameMVar : 'a mvar * 'a mvar -> bool
end

structure SyncVar : SYNC_VAR = struct
  exception Put

  val mVar = Prim.mvar
  val mVarInit = fn value => let val variable = mVar () in Prim.put (variable, value); variable end
  val mPut = fn (variable, value) => if Prim.fill (variable, value) then () else raise Put
  val mTakeEvt = Prim.takeEvt
  val mTake = fn variable => CML.sync (mTakeEvt variable)
  val mTakePoll = fn variable => Model'Threads.poll (mTakeEvt variable)
  val mGetEvt = Prim.peekEvt
  val mGet = fn variable => CML.sync (mGetEvt variable)
  val mGetPoll = fn variable => Model'Threads.poll (mGetEvt variable)
  val mSwapEvt = Prim.swapEvt
  val mSwap = fn (variable, new) => CML.sync (mSwapEvt (variable, new))
  val sameMVar = op =

  val iVar = Prim.ivar
  val iPut = mPut
  val iGet = mGet
  val iGetEvt = mGetEvt
  val iGetPoll = mGetPoll
  val sameIVar = op =
end

signature MAILBOX = sig
  type 'a mbox
  val mailbox : unit -> 'a mbox
  val sameMailbox : 'a mbox * 'a mbox -> bool
  val send : 'a mbox * 'a -> unit
  val recv : 'a mbox -> 'a
  val recvEvt : 'a mbox -> 'a CML.event
  val recvPoll : 'a mbox -> 'a option
end

structure Mailbox : sig
  include MAILBOX
  structure Optional' : sig val resetMbox : 'a mbox -> unit end
end = struct
  val mailbox = Prim.mailbox
  val sameMailbox = op =
  val send = Prim.put
  val recvEvt = Prim.takeEvt
  val recv = SyncVar.mTake
  val recvPoll = SyncVar.mTakePoll
end
