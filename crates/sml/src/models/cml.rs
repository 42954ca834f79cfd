use super::File;

pub const CORE: &[File] = texts!["cml/signatures", "cml/cml", "cml/buffers", "cml/barrier"];

/// What needs the models of I/O and of the process.
pub const LIBRARY: &[File] =
    texts!["cml/run-cml", "cml/multicast", "cml/simple-rpc", "cml/trace-cml"];
