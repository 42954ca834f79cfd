/// What the model of CML itself needs.
pub const BEFORE_CML: &[&str] = texts!["system/system"];

/// What mentions events or channels.
pub const AFTER_CML: &[&str] = texts![];
