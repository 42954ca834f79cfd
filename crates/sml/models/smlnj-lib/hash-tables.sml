(* The hash tables. They have the buckets of SML/NJ's, so a traversal has its order. *)

signature HASH_KEY = sig
  type hash_key
  val hashVal : hash_key -> word
  val sameKey : hash_key * hash_key -> bool
end

signature HASH_TABLE = sig
  type ('k, 'a) hash_table

  val mkTable : ('k -> word) * ('k * 'k -> bool) -> int * exn -> ('k, 'a) hash_table
  val copy : ('k, 'a) hash_table -> ('k, 'a) hash_table
  val clear : ('k, 'a) hash_table -> unit
  val insert : ('k, 'a) hash_table -> 'k * 'a -> unit
  val remove : ('k, 'a) hash_table -> 'k -> 'a

  val inDomain : ('k, 'a) hash_table -> 'k -> bool
  val find : ('k, 'a) hash_table -> 'k -> 'a option
  val lookup : ('k, 'a) hash_table -> 'k -> 'a
  val numItems : ('k, 'a) hash_table -> int
  val bucketSizes : ('k, 'a) hash_table -> int list
  val listItems : ('k, 'a) hash_table -> 'a list
  val listItemsi : ('k, 'a) hash_table -> ('k * 'a) list

  val app : ('a -> unit) -> ('k, 'a) hash_table -> unit
  val appi : ('k * 'a -> unit) -> ('k, 'a) hash_table -> unit
  val map : ('a -> 'b) -> ('k, 'a) hash_table -> ('k, 'b) hash_table
  val mapi : ('k * 'a -> 'b) -> ('k, 'a) hash_table -> ('k, 'b) hash_table
  val fold : ('a * 'b -> 'b) -> 'b -> ('k, 'a) hash_table -> 'b
  val foldi : ('k * 'a * 'b -> 'b) -> 'b -> ('k, 'a) hash_table -> 'b
  val modify : ('a -> 'a) -> ('k, 'a) hash_table -> unit
  val modifyi : ('k * 'a -> 'a) -> ('k, 'a) hash_table -> unit
  val filter : ('a -> bool) -> ('k, 'a) hash_table -> unit
  val filteri : ('k * 'a -> bool) -> ('k, 'a) hash_table -> unit

  structure Optional' : sig
    val insertWith : ('a * 'a -> 'a) -> ('k, 'a) hash_table -> 'k * 'a -> unit
    val insertWithi : ('k * 'a * 'a -> 'a) -> ('k, 'a) hash_table -> 'k * 'a -> unit
    val findAndRemove : ('k, 'a) hash_table -> 'k -> 'a option
  end
end

signature MONO_HASH_TABLE = sig
  structure Key : HASH_KEY
  type 'a hash_table

  val mkTable : int * exn -> 'a hash_table
  val copy : 'a hash_table -> 'a hash_table
  val clear : 'a hash_table -> unit
  val insert : 'a hash_table -> Key.hash_key * 'a -> unit
  val remove : 'a hash_table -> Key.hash_key -> 'a

  val inDomain : 'a hash_table -> Key.hash_key -> bool
  val find : 'a hash_table -> Key.hash_key -> 'a option
  val lookup : 'a hash_table -> Key.hash_key -> 'a
  val numItems : 'a hash_table -> int
  val bucketSizes : 'a hash_table -> int list
  val listItems : 'a hash_table -> 'a list
  val listItemsi : 'a hash_table -> (Key.hash_key * 'a) list

  val app : ('a -> unit) -> 'a hash_table -> unit
  val appi : (Key.hash_key * 'a -> unit) -> 'a hash_table -> unit
  val map : ('a -> 'b) -> 'a hash_table -> 'b hash_table
  val mapi : (Key.hash_key * 'a -> 'b) -> 'a hash_table -> 'b hash_table
  val fold : ('a * 'b -> 'b) -> 'b -> 'a hash_table -> 'b
  val foldi : (Key.hash_key * 'a * 'b -> 'b) -> 'b -> 'a hash_table -> 'b
  val modify : ('a -> 'a) -> 'a hash_table -> unit
  val modifyi : (Key.hash_key * 'a -> 'a) -> 'a hash_table -> unit
  val filter : ('a -> bool) -> 'a hash_table -> unit
  val filteri : (Key.hash_key * 'a -> bool) -> 'a hash_table -> unit

  structure Optional' : sig
    val insertWith : ('a * 'a -> 'a) -> 'a hash_table -> Key.hash_key * 'a -> unit
    val insertWithi : (Key.hash_key * 'a * 'a -> 'a) -> 'a hash_table -> Key.hash_key * 'a -> unit
    val findAndRemove : 'a hash_table -> Key.hash_key -> 'a option
  end
end

(* A bucket is a list of entries, each a hash, a key and a value. *)
functor Model'Table (
  val hashOf : 'table * 'k -> word
  val sameIn : 'table * 'k * 'k -> bool
) = struct
  val make = fn (keys, hint, missing) =>
    let fun roundUp size = if size < hint then roundUp (2 * size) else size
    in {keys = keys, missing = missing, count = ref 0, buckets = ref (Array.array (roundUp 32, []))}
    end

  val slot = fn (buckets, hash) =>
    Word.toIntX (Word.andb (hash, Word.fromInt (Prim.length buckets - 1)))
  val push = fn (buckets, entry as (hash, _, _)) =>
    let val i = slot (buckets, hash)
    in ignore (Prim.update (buckets, i, entry :: Prim.sub (buckets, i))) end
  val foldBuckets = fn (f, start, buckets) =>
    let
      fun go (i, sum) =
        if i < Prim.length buckets then go (i + 1, f (i, Prim.sub (buckets, i), sum)) else sum
    in go (0, start) end
  val addEntry = fn ({buckets, count, ...}, entry) =>
    let val old = !buckets in
      push (old, entry);
      count := !count + 1;
      if !count < Prim.length old then ()
      else
        let val new = Array.array (2 * Prim.length old, []) in
          foldBuckets (fn (_, bucket, _) => List.app (fn each => push (new, each)) bucket, (), old);
          buckets := new
        end
    end

  (* The hash of `key`, the array and the index of its bucket, and a test for its entry. *)
  val locate = fn (table, key) =>
    let
      val buckets = ! (#buckets table)
      val hash = hashOf (table, key)
      fun isWanted (itsHash, itsKey, _) = itsHash = hash andalso sameIn (table, key, itsKey)
    in (hash, buckets, slot (buckets, hash), isWanted) end

  val find = fn table => fn key =>
    let val (_, buckets, i, isWanted) = locate (table, key)
    in Option.map #3 (List.find isWanted (Prim.sub (buckets, i))) end

  (* `replace` makes the new key and value from the old ones. *)
  val put = fn (table, key, value, replace) =>
    let
      val (hash, buckets, i, isWanted) = locate (table, key)
      fun go (_, []) = addEntry (table, (hash, key, value))
        | go (passed, (entry as (_, oldKey, old)) :: rest) =
            if isWanted entry then
              let
                val (key, value) = replace (oldKey, old)
                val bucket = List.revAppend (passed, (hash, key, value) :: rest)
              in ignore (Prim.update (buckets, i, bucket)) end
            else go (entry :: passed, rest)
    in go ([], Prim.sub (buckets, i)) end

  val take = fn (table as {count, ...}, key) =>
    let
      val (_, buckets, i, isWanted) = locate (table, key)
      fun go (_, []) = NONE
        | go (passed, entry :: rest) =
            if isWanted entry then
              (Prim.update (buckets, i, List.revAppend (passed, rest));
               count := !count - 1;
               SOME (#3 entry))
            else go (entry :: passed, rest)
    in go ([], Prim.sub (buckets, i)) end

  val insert = fn table => fn (key, new) => put (table, key, new, fn _ => (key, new))
  val insertWithi = fn combine => fn table => fn (key, new) =>
    put (table, key, new, fn (oldKey, old) => (key, combine (oldKey, old, new)))
  val insertWith = fn combine => insertWithi (fn (_, old, new) => combine (old, new))
  val inDomain = fn table => fn key => isSome (find table key)
  val lookup = fn table => fn key =>
    case find table key of SOME value => value | NONE => raise #missing table
  val remove = fn table => fn key =>
    case take (table, key) of SOME value => value | NONE => raise #missing table
  (* SML/NJ's takes any exception of the user's functions to mean that the key is missing. *)
  val findAndRemove = fn table => fn key =>
    take (table, key) handle failure => (Model'.mayRaise failure; NONE)

  val numItems = fn {count, ...} => !count
  val bucketSizes = fn {buckets, ...} => List.map List.length (Array.foldr op :: [] (!buckets))
  val foldi = fn f => fn start => fn {buckets, ...} =>
    let fun add ((_, key, value), sum) = f (key, value, sum)
    in foldBuckets (fn (_, bucket, sum) => List.foldl add sum bucket, start, !buckets) end
  val fold = fn f => foldi (fn (_, value, sum) => f (value, sum))
  val appi = fn f => foldi (fn (key, value, _) => f (key, value)) ()
  val app = fn f => foldi (fn (_, value, _) => f value) ()
  (* Each bucket comes out backwards. *)
  val list = fn (f, {buckets, ...}) =>
    let fun add ((_, key, value), rest) = f (key, value) :: rest
    in Array.foldr (fn (bucket, rest) => List.foldl add rest bucket) [] (!buckets) end
  val listItemsi = fn table => list (fn entry => entry, table)
  val listItems = fn table => list (#2, table)

  val mapBucket = fn f => List.map (fn (hash, key, value) => (hash, key, f (key, value)))
  val rewrite = fn (f, from, into) =>
    foldBuckets (fn (i, bucket, _) => ignore (Prim.update (into, i, f bucket)), (), from)
  val mapi = fn f => fn {keys, missing, count, buckets} =>
    let
      val old = !buckets
      val new = Array.array (Prim.length old, [])
    in
      rewrite (mapBucket f, old, new);
      {keys = keys, missing = missing, count = ref (!count), buckets = ref new}
    end
  val map = fn f => mapi (fn (_, value) => f value)
  val copy = fn table => mapi #2 table
  val modifyi = fn f => fn {buckets, ...} => rewrite (mapBucket f, !buckets, !buckets)
  val modify = fn f => modifyi (fn (_, value) => f value)
  val filteri = fn keeps => fn {buckets, count, ...} =>
    let fun stays (_, key, value) = keeps (key, value) orelse (count := !count - 1; false)
    in rewrite (List.filter stays, !buckets, !buckets) end
  val filter = fn keeps => filteri (fn (_, value) => keeps value)
  val clear = fn {buckets, count, ...} => (rewrite (fn _ => [], !buckets, !buckets); count := 0)
end

structure HashTable : HASH_TABLE = struct
  structure Table = Model'Table (
    val hashOf = fn ({keys = (hash, _), ...}, key) => hash key
    val sameIn = fn ({keys = (_, same), ...}, a, b) => same (a, b))
  open Table
  val mkTable = fn keys => fn (hint, missing) => make (keys, hint, missing)
end

functor HashTableFn (K : HASH_KEY) : MONO_HASH_TABLE where type Key.hash_key = K.hash_key = struct
  structure Key = K
  structure Table = Model'Table (
    val hashOf = fn (_, key) => K.hashVal key
    val sameIn = fn (_, a, b) => K.sameKey (a, b))
  open Table
  val mkTable = fn (hint, missing) => make ((), hint, missing)
end

structure IntHashTable : MONO_HASH_TABLE where type Key.hash_key = int =
  HashTableFn (type hash_key = int val hashVal = Word.fromInt val sameKey = op =)
structure WordHashTable : MONO_HASH_TABLE where type Key.hash_key = word =
  HashTableFn (type hash_key = word val hashVal = Model'.identity val sameKey = op =)
structure AtomTable : MONO_HASH_TABLE where type Key.hash_key = Atom.atom =
  HashTableFn (type hash_key = Atom.atom val hashVal = Atom.hash val sameKey = Atom.same)
