(* The types that signatures mention before their structures are defined. *)

type unit = {}
type int = Prim.int63
type word = Prim.word63
type real = Prim.real
type char = Prim.char
type string = Prim.string
type substring = Prim.substring
type exn = Prim.exn
type 'a ref = 'a Prim.ref
type 'a array = 'a Prim.array
type 'a vector = 'a Prim.vector

structure Int = struct type int = int end
structure LargeInt = struct type int = Prim.intInf end
structure Position = struct type int = Prim.int64 end
structure Word = struct type word = word end
structure Word8 = struct type word = Prim.word8 end
structure LargeWord = struct type word = Prim.word64 end
structure Real = struct type real = real end
structure LargeReal = Real
