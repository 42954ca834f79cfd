pub const CORE: &[&str] = texts!["cml/cml"];

pub const LIBRARY: &[&str] = texts!["cml/cml-lib"];
