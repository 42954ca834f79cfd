(* The field is used in front of the put. *)
fun answer c = CML.send (c, ())
type widget = {once : unit SyncVar.ivar, item : unit CML.chan}
fun realize ({once, item} : widget) = (answer item; SyncVar.iPut (once, ()))
fun drain c () = (CML.recv c : unit; drain c ())
fun main () =
  let
    val c = CML.channel () (* expect: one-to-one *)
    val widget = {once = SyncVar.iVar (), item = c}
  in
    CML.spawn (drain c);
    realize widget;
    realize widget handle SyncVar.Put => ()
  end
val _ = RunCML.doit (main, NONE)
