pub const TYPES: &[&str] = texts!["numbers/types"];

pub const FILES: &[&str] = texts![
    "numbers/digits",
    "numbers/integers",
    "numbers/words",
    "numbers/ieee-real",
    "numbers/reals",
    "numbers/packing",
    "numbers/time",
];
