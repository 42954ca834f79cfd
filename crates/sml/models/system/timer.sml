signature TIMER = sig
  type cpu_timer
  type real_timer

  val startCPUTimer : unit -> cpu_timer
  val totalCPUTimer : unit -> cpu_timer
  val checkCPUTimer : cpu_timer -> {usr : Time.time, sys : Time.time}
  val checkCPUTimes :
    cpu_timer
    -> {nongc : {usr : Time.time, sys : Time.time}, gc : {usr : Time.time, sys : Time.time}}
  val checkGCTime : cpu_timer -> Time.time

  val startRealTimer : unit -> real_timer
  val totalRealTimer : unit -> real_timer
  val checkRealTimer : real_timer -> Time.time
end

(* A timer is the time of its start. A run counts all elapsed time as the user's. *)
structure Timer : TIMER = struct
  val failure' = ignore

  val startRealTimer = fn () => Time.now ()
  val checkRealTimer = fn start => Time.- (Time.now (), start)

  val startCPUTimer = startRealTimer
  val checkCPUTimer = fn start => {usr = checkRealTimer start, sys = Time.zeroTime}
  val checkCPUTimes = fn start =>
    {nongc = checkCPUTimer start, gc = {usr = Time.zeroTime, sys = Time.zeroTime}}
  val checkGCTime = fn _ => Time.zeroTime
end
