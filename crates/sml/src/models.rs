//! The libraries that need no compiler to be installed, written in Standard ML.

use std::sync::LazyLock;

use cmltopo_sml_syntax::ast::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Basis,
    Cml,
    SmlnjLib,
}

/// Each file sees those before it.
const SOURCES: [(Library, &str); 10] = [
    (Library::Basis, include_str!("../models/general.sml")),
    (Library::Basis, include_str!("../models/lists.sml")),
    (Library::Basis, include_str!("../models/sequences.sml")),
    (Library::Basis, include_str!("../models/text.sml")),
    (Library::Basis, include_str!("../models/numbers.sml")),
    (Library::Basis, include_str!("../models/system.sml")),
    (Library::Cml, include_str!("../models/cml.sml")),
    (Library::Cml, include_str!("../models/cml-lib.sml")),
    (Library::SmlnjLib, include_str!("../models/maps.sml")),
    (Library::SmlnjLib, include_str!("../models/containers.sml")),
];

pub static MODELS: LazyLock<Vec<(Library, Tree)>> = LazyLock::new(|| {
    SOURCES.iter().map(|&(library, text)| (library, cmltopo_sml_syntax::parse(text))).collect()
});

/// Signatures of the libraries whose contents are not modelled. They hide no names.
pub const OPEN_SIGNATURES: &str = "ARRAY ARRAY2 ARRAY_SLICE BARRIER BIN_IO BOOL BYTE CHANNEL CHAR CML CML_TEXT_IO COMMAND_LINE DATE \
    EVENT FIFO GENERAL HASH_TABLE IEEE_REAL IMPERATIVE_IO INTEGER INT_INF IO LIST LIST_PAIR LIST_SORT MAILBOX MATH MONO_ARRAY \
    MONO_ARRAY_SLICE MONO_HASH_TABLE MONO_VECTOR MONO_VECTOR_SLICE MULTICAST OPTION ORD_MAP ORD_SET OS PACK_WORD PRIM_IO QUEUE REAL \
    SIMPLE_RPC STREAM_IO STRING STRING_CVT SUBSTRING SYNC_VAR TEXT TEXT_IO THREAD TIME TIMER TIME_OUT TRACE_CML VECTOR VECTOR_SLICE WORD";
