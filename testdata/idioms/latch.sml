(* A widget starts its thread at most once, however often it is realized. *)
open CML
type widget = {realized : unit SyncVar.ivar, realize : unit -> unit}
fun realize ({realized, realize} : widget) =
  (SyncVar.iPut (realized, ()) handle SyncVar.Put => raise Fail "realized twice"; realize ())
fun main () = let
  val clicks = channel () (* expect: one-to-one *)
  fun listen () = (recv clicks : unit; listen ())
  val button = {realized = SyncVar.iVar (), realize = fn () => ignore (spawn listen)}
  in
    app (fn widget => realize widget handle Fail _ => ()) [button, button];
    send (clicks, ()); send (clicks, ())
  end
val _ = RunCML.doit (main, NONE)
