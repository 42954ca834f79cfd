use super::File;

/// What the model of CML itself needs.
pub const BEFORE_CML: &[File] = texts!["system/command-line"];

/// What mentions events or channels.
pub const AFTER_CML: &[File] = texts![
    "system/calls",
    "system/timer",
    "system/date",
    "system/path",
    "system/os",
    "system/io-manager",
    "system/prim-io",
    "system/stream-signatures",
    "system/output",
    "system/input",
    "system/text-io",
    "system/io-functors",
    "system/sml90",
    "system/posix-process",
    "system/posix-files",
    "system/posix",
    "system/net-db",
    "system/socket-signatures",
    "system/sockets",
    "system/continuations",
    "system/unsafe",
    "system/smlnj",
    "system/cm",
    "system/control",
    "system/mlton-threads",
    "system/mlton-system",
    "system/mlton",
];
