use super::File;

pub const TYPES: &[File] = texts!["numbers/types"];

pub const FILES: &[File] = texts![
    "numbers/digits",
    "numbers/integers",
    "numbers/words",
    "numbers/narrow",
    "numbers/ieee-real",
    "numbers/reals",
    "numbers/packing",
    "numbers/time",
];
