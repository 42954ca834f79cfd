//! The script that builds a copy.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use cmltopo_source::{EntryPoint, FileId, Manifest, Referent, Step};

use crate::places::Places;
use crate::runtime::{self, Runtime, Substitute};

/// `bytes` as a string literal of SML, which CM reads too.
pub fn quoted(bytes: &[u8]) -> String {
    let mut literal = String::from('"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => literal.extend(['\\', char::from(byte)]),
            b' '..=b'~' => literal.push(char::from(byte)),
            _ => drop(write!(literal, "\\{byte:03}")),
        }
    }
    literal + "\""
}

pub fn quoted_path(path: &Path) -> String {
    quoted(path.as_os_str().as_encoded_bytes())
}

pub fn script(manifest: &Manifest, places: &Places<'_>, runtime: &Runtime<'_>) -> String {
    let path = |place: &Path| quoted_path(&places.in_script(place));
    let file = |file: &FileId| path(&places.of_file(*file));
    let mut lines: Vec<String> = vec![include_str!("../sml/loader.sml").to_owned()];
    // When CM first meets such a library, it may link the runtime again, which splits its state.
    for library in kept_cml_libraries(manifest, runtime) {
        lines.push(format!("val _ = CM.recomp {};", quoted(library.as_bytes())));
    }
    lines.push(format!("val () = CmlTopoLoader.make {};", path(&runtime::library())));

    // A source that no CM file names sees CML as the analysis does: without asking for it.
    let is_bare = |step: &Step| matches!(step, Step::Script(_) | Step::Source(_));
    if manifest.steps.iter().any(is_bare) || manifest.entry.is_some() {
        let own = if loads_cml_itself(manifest) { &["cml"][..] } else { &["cml", "basis"] };
        let utilities = match runtime.substitute(runtime::UTILITIES) {
            Some(Substitute::Ours(place)) => path(&place),
            Some(Substitute::Anchored(_)) | None => quoted(runtime::UTILITIES.as_bytes()),
        };
        lines.push(format!("val _ = CM.autoload {utilities};"));
        for stem in own {
            lines.push(format!("val _ = CM.autoload {};", path(&runtime::own(stem))));
        }
    }
    for step in &manifest.steps {
        lines.push(match step {
            Step::Script(source) | Step::Source(source) => format!("val _ = use {};", file(source)),
            Step::Make(project) => format!("val () = CmlTopoLoader.make {};", file(project)),
            Step::Alias { keyword, new, old } => format!("{keyword} {new} = {old};"),
        });
    }
    if let Some(EntryPoint::Expression(span)) = &manifest.entry {
        lines.push(format!("val _ = use {};", file(&span.file)));
    }
    lines.push("val () = CmlTopoLoader.finish ();".to_owned());
    if let Some(EntryPoint::Function(name)) = &manifest.entry {
        lines.push(entry_call(manifest, name));
    }
    lines.join("\n") + "\n"
}

/// The libraries of CML that the copy names as the original does.
fn kept_cml_libraries<'a>(manifest: &'a Manifest, runtime: &Runtime<'_>) -> BTreeSet<&'a str> {
    let mut kept: BTreeSet<&str> = BTreeSet::new();
    for reference in manifest.references.values() {
        if let Referent::Standard(written) = &reference.referent
            && written.starts_with("$cml")
            && runtime.substitute(written).is_none()
        {
            kept.insert(written);
        }
    }
    kept
}

fn loads_cml_itself(manifest: &Manifest) -> bool {
    let is_of_cml = |referent: &Referent| match referent {
        Referent::Standard(written) => runtime::mentions_channels(written),
        _ => false,
    };
    manifest.references.values().any(|each| each.is_in_script && is_of_cml(&each.referent))
}

/// As a run does, this passes the command line, which a function of `unit` ignores.
fn entry_call(manifest: &Manifest, entry: &str) -> String {
    let op = if entry.contains('.') { "" } else { "op " };
    let call = format!(
        "(Unsafe.cast ({op}{entry} ) : string * string list -> unit)\n    \
         (CommandLine.name (), CommandLine.arguments ())"
    );
    if manifest.entry_starts_cml {
        format!("val _ =\n  {call};")
    } else {
        format!("val _ = CmlTopo.RunCML.doit (fn () =>\n  {call}, NONE);")
    }
}
