(* The queues, hash tables and sorting of the SML/NJ library. *)

structure Fifo = struct
  exception Dequeue
  val empty = ([], [])
  val isEmpty = fn (front, back) => null front andalso null back
  val enqueue = fn ((front, back), x) => (front, x :: back)
  val next = fn queue =>
    case (case queue of ([], back) => (rev back, []) | _ => queue) of (x :: front, back) => SOME (x, (front, back)) | _ => NONE
  val dequeue = fn queue => case next queue of SOME (x, rest) => (rest, x) | NONE => raise Dequeue
  val peek = fn queue => Option.map #1 (next queue)
  val head = fn queue => #2 (dequeue queue)
  val contents = fn (front, back) => front @ rev back
  val length = fn (front, back) => length front + length back
  val delete = fn (queue, fits) => (List.filter (not o fits) (contents queue), [])
  val app = fn f => app f o contents
  val map = fn f => fn queue => (map f (contents queue), [])
  val foldl = fn f => fn start => foldl f start o contents
  val foldr = fn f => fn start => foldr f start o contents
end

structure Queue = struct
  exception Dequeue = Fifo.Dequeue
  val mkQueue = fn () => ref Fifo.empty
  val clear = fn queue => queue := Fifo.empty
  val enqueue = fn (queue, x) => queue := Fifo.enqueue (!queue, x)
  val next = fn queue => Option.map (fn (x, rest) => (queue := rest; x)) (Fifo.next (!queue))
  val dequeue = fn queue => case next queue of SOME x => x | NONE => raise Dequeue
  val delete = fn (queue, fits) => queue := Fifo.delete (!queue, fits)
  val isEmpty = fn queue => Fifo.isEmpty (!queue)
  val head = fn queue => Fifo.head (!queue)
  val peek = fn queue => Fifo.peek (!queue)
  val length = fn queue => Fifo.length (!queue)
  val contents = fn queue => Fifo.contents (!queue)
  val app = fn f => Fifo.app f o !
  val map = fn f => ref o Fifo.map f o !
  val foldl = fn f => fn start => Fifo.foldl f start o !
  val foldr = fn f => fn start => Fifo.foldr f start o !
end

structure ListMergeSort = struct
  val sort = fn isGreater =>
    let
      fun merge (x :: xs, y :: ys) = if isGreater (x, y) then y :: merge (x :: xs, ys) else x :: merge (xs, y :: ys)
        | merge ([], ys) = ys
        | merge (xs, []) = xs
      fun pass (a :: b :: rest) = merge (a, b) :: pass rest | pass short = short
      fun go [] = [] | go [whole] = whole | go runs = go (pass runs)
    in go o map (fn x => [x]) end
  val sorted = fn isGreater => fn [] => true | items => not (ListPair.exists isGreater (items, tl items))
  val uniqueSort = fn compare =>
    let fun keep (x, []) = [x] | keep (x, rest as next :: _) = if compare (x, next) = EQUAL then rest else x :: rest
    in foldr keep [] o sort (fn both => compare both = GREATER) end
end

structure HashString = struct
  val hashString = fn text => CharVector.foldl (fn (c, sum) => sum * 0w33 + Word.fromInt c) 0w0 text
  val hashSubstring = fn part => hashString (Substring.string part)
end

(* An atom is its string. *)
structure Atom = struct
  val atom = Model'.identity
  val atom' = Substring.string
  val toString = Model'.identity
  val same = op =
  val sameAtom = op =
  val compare = Model'.compare
  val lexCompare = Model'.compare
  val hash = HashString.hashString
end

structure HashTable = struct
  local
    val slot = fn ({hash, buckets, ...}, key) => Word.toInt (Word.fromInt (hash key) mod Word.fromInt (Array.length (!buckets)))
    val add = fn (table as {buckets, ...}, entry as (key, _)) =>
      let val i = slot (table, key) in Array.update (!buckets, i, entry :: Array.sub (!buckets, i)) end
    val refill = fn (table as {buckets, count, ...}, entries) =>
      (count := length entries; buckets := Array.array (2 * !count + 16, []); app (fn entry => add (table, entry)) entries)
  in
    val mkTable = fn (hash, same) => fn (_, missing) =>
      {hash = hash, same = same, missing = missing, buckets = ref (Array.array (16, [])), count = ref 0}
    val numItems = fn {count, ...} => !count
    val listItemsi = fn {buckets, ...} => Array.foldl List.revAppend [] (!buckets)
    val bucketSizes = fn {buckets, ...} => map length (Array.toList (!buckets))
    val clear = fn table => refill (table, [])

    val find = fn (table as {same, buckets, ...}) => fn key =>
      Option.map #2 (List.find (fn (other, _) => same (key, other)) (Array.sub (!buckets, slot (table, key))))
    val findAndRemove = fn (table as {same, buckets, count, ...}) => fn key =>
      let val i = slot (table, key) in
        case List.partition (fn (other, _) => same (key, other)) (Array.sub (!buckets, i)) of
          ((_, value) :: _, rest) => (Array.update (!buckets, i, rest); count := !count - 1; SOME value)
        | _ => NONE
      end
    val insertWithi = fn combine => fn (table as {buckets, count, ...}) => fn (key, new) =>
      ( add (table, (key, case findAndRemove table key of SOME old => combine (key, old, new) | NONE => new));
        count := !count + 1;
        if !count > Array.length (!buckets) then refill (table, listItemsi table) else () )

    val filteri = fn keeps => fn table => refill (table, List.filter keeps (listItemsi table))
    val modifyi = fn f => fn table => refill (table, map (fn entry => (#1 entry, f entry)) (listItemsi table))
    val mapi = fn f => fn (table as {hash, same, missing, ...}) =>
      let val new = mkTable (hash, same) (0, missing)
      in refill (new, map (fn entry => (#1 entry, f entry)) (listItemsi table)); new end
  end

  val insertWith = fn combine => insertWithi (fn (_, old, new) => combine (old, new))
  val insert = fn table => insertWithi #3 table
  val inDomain = fn table => isSome o find table
  val lookup = fn table => fn key => case find table key of SOME value => value | NONE => raise #missing table
  val remove = fn table => fn key => case findAndRemove table key of SOME value => value | NONE => raise #missing table
  val listItems = fn table => map #2 (listItemsi table)
  val appi = fn f => app f o listItemsi
  val app = fn f => appi (f o #2)
  val foldi = fn f => fn start => foldl (fn ((key, value), sum) => f (key, value, sum)) start o listItemsi
  val fold = fn f => foldi (fn (_, value, sum) => f (value, sum))
  val map = fn f => mapi (f o #2)
  val modify = fn f => modifyi (f o #2)
  val filter = fn keeps => filteri (keeps o #2)
  val copy = fn table => mapi #2 table
end

signature HASH_KEY = sig type hash_key val hashVal : hash_key -> word val sameKey : hash_key * hash_key -> bool end

functor HashTableFn (Key : HASH_KEY) = struct
  structure Key = Key
  open HashTable
  val mkTable = fn sizes => mkTable (Key.hashVal, Key.sameKey) sizes
end

structure IntHashTable = HashTableFn (val hashVal = Word.fromInt val sameKey = op =)
structure WordHashTable = IntHashTable
structure AtomTable = HashTableFn (val hashVal = Atom.hash val sameKey = op =)
