use super::File;

pub const FILES: &[File] = texts![
    "basis/core",
    "basis/general",
    "basis/list",
    "basis/list-pair",
    "basis/combinators",
    "basis/sequences",
    "basis/vector",
    "basis/array",
    "basis/array2",
    "basis/mono-signatures",
    "basis/mono",
    "basis/string-cvt",
    "basis/escapes",
    "basis/char",
    "basis/substring",
    "basis/string",
    "basis/text",
    "basis/wide",
    "basis/bytes",
    "basis/buffers",
];

/// What mentions the exceptions of `IO` and `OS`.
pub const AFTER_SYSTEM: &[File] = texts!["basis/messages"];
