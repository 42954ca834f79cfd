(* Patterns, fixity, exceptions and modules. *)
fun say parts = print (String.concatWith " " parts ^ "\n")
val int = Int.toString

infixr 5 ++
infix 6 <+>
fun [] ++ ys = ys | (x :: xs) ++ ys = x :: xs ++ ys
fun (f <+> g) x = f x + g x

datatype shape = Dot | Circle of {radius : int} | Box of int * int | Group of shape list
fun area (Dot | Group []) = 0
  | area (Circle {radius = r}) = 3 * r * r
  | area (Box (1, side) | Box (side, 1)) = side
  | area (Box (w, h)) = w * h
  | area (Group (all as _ :: _)) = foldl (fn (shape, sum) => area shape + sum) 0 all

fun greeting ("", _) = "nobody" | greeting (_, #"!") = "loud" | greeting ("x", _) = "ex" | greeting _ = "plain"
fun sum #[a, b] = a + b | sum _ = ~1
fun swap (cell as ref (a, b)) = cell := (b, a)

(* Each call makes a different exception. *)
fun fresh () = let exception Stop in (fn () => raise Stop, fn f => (f (); "returned") handle Stop => "caught") end

abstype counter = Count of int with
  val zero = Count 0
  fun next (Count n) = Count (n + 1)
  fun value (Count n) = n
end

signature STACK = sig
  type 'a t
  datatype verdict = Fine | Broken of string
  exception Bottom
  val empty : 'a t
  val push : 'a * 'a t -> 'a t
  val top : 'a t -> 'a
end

functor Stack () :> STACK where type 'a t = 'a list = struct
  type 'a t = 'a list
  datatype verdict = Fine | Broken of string
  exception Bottom
  val empty = []
  val push = op ::
  fun top [] = raise Bottom | top (x :: _) = x
  val area = "hidden"
end

structure A = Stack () and B = Stack ()
datatype verdict = datatype A.verdict
open B

functor Twice (functor F (val n : int) : sig val n : int end) (val n : int) = F (F (val n = n))
functor Double (val n : int) = struct val n = 2 * n end
structure Twelve = Twice (functor F = Double) (val n = 3)

fun main () =
  let
    val cell = ref (1, 2)
    val ((raiseA, catchA), (_, catchB)) = (fresh (), fresh ())
    val rec even = fn 0 => true | n => odd (n - 1) and odd = fn 0 => false | n => even (n - 1)
    val {b = second, ...} = {a = print "first ", b = (print "second\n"; 2)}
  in
    say (map int ([1] ++ [2] ++ [((fn x => x) <+> ~) 3, second]));
    say (map (int o area) [Dot, Circle {radius = 2}, Box (7, 1), Group [Box (2, 3), Box (1, 4)]]);
    say (map greeting [("", #"!"), ("x", #"!"), ("x", #"?"), ("y", #"?")]);
    swap cell;
    say [int (sum #[1, 2]), int (sum #[1]), int (#1 (!cell)), Bool.toString (even 10), int (value (next zero))];
    say [catchA raiseA, catchB raiseA handle other => "passed " ^ exnName other];
    say [A.top A.empty handle Bottom => "B's" | A.Bottom => "A's", int (top (push (4, empty))), int Twelve.n];
    say [(fn 1 => "one") 2 handle Match => "Match", let val [x] = tl ["a"] in x end handle Bind => "Bind"];
    say (map Bool.toString [{x = 1, y = [2]} = {y = [2], x = 1}, ref 1 = ref 1, #[1] = #[1], SOME "a" <> NONE, (1 < 2) = true])
  end
val _ = RunCML.doit (main, NONE)
