(* Queues in order of arrival, and by priority. *)

signature FIFO = sig
  type 'a fifo
  exception Dequeue

  val empty : 'a fifo
  val enqueue : 'a fifo * 'a -> 'a fifo
  val dequeue : 'a fifo -> 'a fifo * 'a
  val next : 'a fifo -> ('a * 'a fifo) option
  val delete : 'a fifo * ('a -> bool) -> 'a fifo

  val isEmpty : 'a fifo -> bool
  val length : 'a fifo -> int
  val head : 'a fifo -> 'a
  val peek : 'a fifo -> 'a option
  val contents : 'a fifo -> 'a list
  val app : ('a -> unit) -> 'a fifo -> unit
  val map : ('a -> 'b) -> 'a fifo -> 'b fifo
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a fifo -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a fifo -> 'b
end

(* The front, and the back in reverse. *)
structure Fifo : FIFO = struct
  exception Dequeue

  val empty = ([], [])
  val enqueue = fn ((front, back), x) => (front, x :: back)
  val next = fn queue =>
    case queue of
      (x :: front, back) => SOME (x, (front, back))
    | ([], back) => case rev back of x :: front => SOME (x, (front, [])) | [] => NONE
  val dequeue = fn queue => case next queue of SOME (x, rest) => (rest, x) | NONE => raise Dequeue
  val contents = fn (front, back) => front @ rev back
  val delete = fn (queue, fits) =>
    let fun go [] = [] | go (x :: rest) = if fits x then rest else x :: go rest
    in (go (contents queue), []) end

  val isEmpty = fn (front, back) => null front andalso null back
  val length = fn (front, back) => List.length front + List.length back
  val head = fn queue => #2 (dequeue queue)
  val peek = fn queue => Option.map #1 (next queue)
  val app = fn f => fn queue => List.app f (contents queue)
  val map = fn f => fn queue => (List.map f (contents queue), [])
  val foldl = fn f => fn start => fn queue => List.foldl f start (contents queue)
  val foldr = fn f => fn start => fn queue => List.foldr f start (contents queue)
end

signature QUEUE = sig
  type 'a queue
  exception Dequeue

  val mkQueue : unit -> 'a queue
  val clear : 'a queue -> unit
  val enqueue : 'a queue * 'a -> unit
  val dequeue : 'a queue -> 'a
  val next : 'a queue -> 'a option
  val delete : 'a queue * ('a -> bool) -> unit

  val isEmpty : 'a queue -> bool
  val length : 'a queue -> int
  val head : 'a queue -> 'a
  val peek : 'a queue -> 'a option
  val contents : 'a queue -> 'a list
  val app : ('a -> unit) -> 'a queue -> unit
  val map : ('a -> 'b) -> 'a queue -> 'b queue
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a queue -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a queue -> 'b
end

structure Queue : QUEUE = struct
  exception Dequeue = Fifo.Dequeue

  val mkQueue = fn () => ref Fifo.empty
  val clear = fn queue => queue := Fifo.empty
  val enqueue = fn (queue, x) => queue := Fifo.enqueue (!queue, x)
  val next = fn queue =>
    case Fifo.next (!queue) of SOME (x, rest) => (queue := rest; SOME x) | NONE => NONE
  val dequeue = fn queue => case next queue of SOME x => x | NONE => raise Dequeue
  val delete = fn (queue, fits) => queue := Fifo.delete (!queue, fits)

  val isEmpty = fn queue => Fifo.isEmpty (!queue)
  val length = fn queue => Fifo.length (!queue)
  val head = fn queue => Fifo.head (!queue)
  val peek = fn queue => Fifo.peek (!queue)
  val contents = fn queue => Fifo.contents (!queue)
  val app = fn f => fn queue => Fifo.app f (!queue)
  val map = fn f => fn queue => ref (Fifo.map f (!queue))
  val foldl = fn f => fn start => fn queue => Fifo.foldl f start (!queue)
  val foldr = fn f => fn start => fn queue => Fifo.foldr f start (!queue)
end

signature PRIORITY = sig
  type priority
  type item
  val compare : priority * priority -> order
  val priority : item -> priority
end

signature MONO_PRIORITYQ = sig
  type item
  type queue

  val empty : queue
  val singleton : item -> queue
  val fromList : item list -> queue
  val insert : item * queue -> queue
  val merge : queue * queue -> queue
  val remove : queue -> item * queue
  val next : queue -> (item * queue) option
  val isEmpty : queue -> bool
  val numItems : queue -> int

  structure Optional' : sig
    val findAndRemove : queue * (item -> bool) -> (item * queue) option
    val delete : queue * (item -> bool) -> queue
  end
end

(* A leftist heap, as in SML/NJ, so that items of equal priority leave in its order. *)
functor LeftPriorityQFn (P : PRIORITY) : MONO_PRIORITYQ where type item = P.item = struct
  datatype queue =
      Nothing
    | Heap of {rank : int, size : int, top : P.item, high : queue, low : queue}

  val rank = fn queue => case queue of Nothing => 0 | Heap {rank, ...} => rank
  val numItems = fn queue => case queue of Nothing => 0 | Heap {size, ...} => size
  val isEmpty = fn queue => case queue of Nothing => true | Heap _ => false
  val empty = Nothing
  val singleton = fn item => Heap {rank = 1, size = 1, top = item, high = Nothing, low = Nothing}

  fun merge queues =
    let
      val compare = Model'Lib.looseOrder (fn (x, y) => P.compare (P.priority x, P.priority y))
      fun heap (top, a, b) =
        let val (high, low) = if rank a >= rank b then (a, b) else (b, a)
        in Heap {rank = rank low + 1, size = numItems a + numItems b + 1,
                 top = top, high = high, low = low}
        end
      fun go (a, Nothing) = a
        | go (Nothing, b) = b
        | go (a as Heap x, b as Heap y) =
            case compare (#top x, #top y) of
              GREATER => heap (#top x, #high x, go (#low x, b))
            | _ => heap (#top y, #high y, go (a, #low y))
    in go queues end

  val insert = fn (item, queue) => merge (singleton item, queue)
  val next = fn queue =>
    case queue of Nothing => NONE | Heap {top, high, low, ...} => SOME (top, merge (high, low))
  val remove = fn queue => case next queue of SOME both => both | NONE => raise Empty

  val fromList = fn items =>
    let
      fun pairUp ([], []) = Nothing
        | pairUp ([], [whole]) = whole
        | pairUp (a :: b :: rest, merged) = pairUp (rest, merge (a, b) :: merged)
        | pairUp (odd, merged) = pairUp (odd @ merged, [])
      fun start [only] = only | start queues = pairUp (queues, [])
    in start (foldl (fn (item, queues) => singleton item :: queues) [] items) end

  val findAndRemove = fn (queue, fits) =>
    let
      val merge = merge
      fun go (Nothing, _) = NONE
        | go (Heap {top, high, low, ...}, passed) =
            if fits top then SOME (top, merge (passed, merge (high, low)))
            else go (merge (high, low), merge (singleton top, passed))
    in go (queue, Nothing) end
  val delete = fn (queue, fits) =>
    let
      fun go (Nothing, kept) = kept
        | go (Heap {top, high, low, ...}, kept) =
            go (low, go (high, if fits top then kept else insert (top, kept)))
    in go (queue, Nothing) end
end
