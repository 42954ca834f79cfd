pub const FILES: &[&str] = texts!["smlnj-lib/maps", "smlnj-lib/containers"];
