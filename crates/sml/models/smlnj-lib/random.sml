(* Random numbers. A run gives those of SML/NJ 110.79. *)

signature RAND = sig
  type rand = word
  val randMin : rand
  val randMax : rand
  val random : rand -> rand
  val mkRandom : rand -> unit -> rand
  val norm : rand -> real
  val range : int * int -> rand -> int
end

(* Park and Miller's generator: multiplication modulo the prime 2^31 - 1. *)
structure Rand : RAND = struct
  val randMin = 0w1
  val randMax = 0wx7FFFFFFE
  val seedOf = fn seed =>
    case Word.toInt seed of
      0 => 1
    | 0x7FFFFFFF => 0x7FFFFFFE
    | number => if number > 0x7FFFFFFF then raise Overflow else number
  val random = fn seed => Word.fromInt (48271 * seedOf seed mod 0x7FFFFFFF)
  val mkRandom = fn seed =>
    let val state = ref (Word.fromInt (seedOf seed))
    in fn () => (state := random (!state); !state) end
  val norm = fn number => real (Word.toInt number) / 2147483647.0
  val range = fn (low, high) =>
    if high < low then raise Fail "Random.range: hi < lo"
    else let val count = high - low + 1 in fn number => low + Word.toInt number mod count end
end

signature RANDOM = sig
  type rand
  val rand : int * int -> rand
  val toString : rand -> string
  val fromString : string -> rand
  val randInt : rand -> int
  val randNat : rand -> int
  val randReal : rand -> real
  val randRange : int * int -> rand -> int
  structure Optional' : sig
    val fromList : Prim.word64 list -> rand
    val toBytes : rand -> Word8Vector.vector
    val fromBytes : Word8Vector.vector -> rand
    val randWord : rand -> word
    val randNativeInt : rand -> Prim.int64
    val randNativeWord : rand -> Prim.word64
  end
end

(* SML/NJ makes a generator's 48 first numbers bit by bit, the last number first, from the top bits
   of a mixer and a shift register. That takes more steps than `check` allows a run. So this jumps
   to where both end up, and steps back from there as each number is needed. *)
structure Model'Seeds = struct
  val earlierRegister = fn register =>
    let
      val high = Prim.xor (Prim.shiftRight (register, 0w13), Prim.shiftRight (register, 0w26))
      val shifted = Prim.xor (register, high)
    in Prim.xor (shifted, Prim.shiftLeft (Prim.and (shifted, 0wx1FFF), 0w18)) end

  (* The mixer is never 0: it is the modulus instead. *)
  val times = fn (mixer, factor) => (mixer * factor - 0w1) mod 0wx7FFFFFFF + 0w1

  (* 48 * 31 steps on. For the mixer that is a factor of 48271^1488. The register's step is linear
     over bits, so the jump is a sum of steps back: one for each bit that is set in `terms`. *)
  val last = fn (mixerSeed, registerSeed) =>
    let
      fun jump (0w0, _, sum) = sum
        | jump (terms, register, sum) =
            jump (terms div 0w2, earlierRegister register,
                  Prim.xor (sum, terms mod 0w2 * register))
    in
      ( times (Word.fromInt (mixerSeed mod 0x40000000 * 2 + 1), 0w1790707151),
        jump (0wx34515C0F, Word.fromInt (registerSeed mod 0x80000000), 0w0) )
    end

  (* The next number, and the seeds before it. 1899818559 is the inverse of 48271. *)
  val next = fn (mixer, register) =>
    let
      fun go (bits, mixer, register) =
        if bits < 0wx80000000 then
          go (bits + bits + Prim.shiftRight (Prim.xor (mixer, register), 0w30),
              times (mixer, 0w1899818559), earlierRegister register)
        else (bits - 0wx80000000, (mixer, register))
    in go (0w1, mixer, register) end
end

(* Subtraction with borrow over 48 numbers of 31 bits, mixed with Park and Miller's generator. *)
structure Random : RANDOM = struct
  (* The first `made` of the numbers are there, and `seeds` gives the others. *)
  val state = fn {numbers, made, seeds, used, borrow, mixer} =>
    { numbers = numbers, made = ref made, seeds = ref seeds,
      used = ref used, borrow = ref borrow, mixer = ref mixer }
  val rand = fn given =>
    let val seeds as (mixer, _) = Model'Seeds.last given in
      state
        { numbers = Array.array (48, 0w0), made = 0, seeds = seeds,
          used = 0, borrow = 0w0, mixer = mixer }
    end
  val make = fn ({numbers, made, seeds, ...}, count) =>
    while !made < count do
      let val (number, earlier) = Model'Seeds.next (!seeds)
      in Prim.update (numbers, !made, number); seeds := earlier; made := !made + 1 end

  val randWord = fn (generator as {numbers, used, borrow, mixer, ...}) =>
    let
      fun renew 48 = 0
        | renew i =
            let val (x, y) = (Prim.sub (numbers, (i + 40) mod 48), Prim.sub (numbers, i) + !borrow)
            in
              Prim.update (numbers, i, (x + 0wx80000000 - y) mod 0wx80000000);
              borrow := (if x < y then 0w1 else 0w0);
              renew (i + 1)
            end
      val i = if !used < 48 then !used else renew 0
    in
      make (generator, i + 1);
      used := i + 1;
      mixer := Model'Seeds.times (!mixer, 0w48271);
      Prim.xor (Prim.sub (numbers, i), !mixer)
    end

  val randNat = fn generator => Word.toIntX (randWord generator) mod 0x40000000
  val randInt = fn generator =>
    (Word.toIntX (randWord generator) + 0x40000000) mod 0x80000000 - 0x40000000
  val randReal = fn generator =>
    let fun fraction () = real (randNat generator) / 1073741824.0
    in fraction () + fraction () / 1073741824.0 end
  val randRange = fn (low, high) =>
    if high < low then raise Fail "Random.randRange: hi < lo"
    else fn generator =>
      let
        val count = real high - real low + 1.0
        fun fraction () = real (randNat generator) / 1073741824.0
      in
        if count < 1073741824.0 then low + floor (count * fraction ())
        else trunc (real low + count * (fraction () + fraction () / 1073741824.0))
      end

  (* Four bytes each: a mark plus the borrow, the count of used numbers, the mixer, the numbers. *)
  val mark = 0wx72646E64
  val toString = fn (generator as {numbers, used, borrow, mixer, ...}) =>
    let
      fun bytes word =
        implode (map (fn unit => Word.toIntX word div unit mod 256) [0x1000000, 0x10000, 256, 1])
      val header = [mark + !borrow, Word.fromInt (!used), !mixer]
    in make (generator, 48); concat (map bytes (header @ Array.foldr op :: [] numbers)) end
  val fromString = fn text =>
    let
      fun words (a :: b :: c :: d :: rest) =
            Word.fromInt (((a * 256 + b) * 256 + c) * 256 + d) :: words rest
        | words _ = []
      val invalid = Fail "Random.fromString: invalid state string"
    in
      case words (explode text) of
        first :: used :: mixer :: numbers =>
          if size text <> 204 orelse first div 0w2 <> mark div 0w2 then raise invalid
          else
            state
              { numbers = Array.fromList numbers, made = 48, seeds = (0w0, 0w0),
                used = Word.toIntX used, borrow = first mod 0w2, mixer = mixer }
      | _ => raise invalid
    end

  (* A run stops in these two, but the analysis needs a state to go on with. *)
  val fromList = fn _ => rand (Prim.lacks "Random.fromList", 0)
  val fromBytes = fn _ => fromString (Prim.lacks "Random.fromBytes")
  val failure' = ignore
end
