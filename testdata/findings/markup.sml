open CML
val <&> : string chan = channel () (* </script><script>document.title = "broken"</script> *)
fun client () = spawn (fn()=>send(<&>,"</script>\"'"))
val _ = (client (), client ())
val done : unit chan = channel ()
val _ = spawn (fn () => (recv <&>; recv <&>; send (done, ())))
val _ = recv done
