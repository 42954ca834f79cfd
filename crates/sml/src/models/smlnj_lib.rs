use super::File;

pub const FILES: &[File] = texts![
    "smlnj-lib/base",
    "smlnj-lib/ordered-signatures",
    "smlnj-lib/tree",
    "smlnj-lib/maps",
    "smlnj-lib/sets",
    "smlnj-lib/hash-tables",
    "smlnj-lib/hash-sets",
    "smlnj-lib/queues",
    "smlnj-lib/lists",
    "smlnj-lib/arrays",
    "smlnj-lib/bit-array",
    "smlnj-lib/cells",
    "smlnj-lib/random",
    "smlnj-lib/format",
    "smlnj-lib/parsing",
    "smlnj-lib/encodings",
    "smlnj-lib/files",
    "smlnj-lib/sockets",
];
