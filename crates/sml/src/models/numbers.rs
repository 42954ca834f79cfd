pub const TYPES: &[&str] = texts!["numbers/types"];

pub const FILES: &[&str] = texts!["numbers/numbers"];
