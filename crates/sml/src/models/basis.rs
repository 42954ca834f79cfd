pub const FILES: &[&str] = texts!["basis/general", "basis/lists", "basis/sequences", "basis/text"];
