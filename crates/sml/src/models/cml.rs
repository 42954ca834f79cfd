pub const CORE: &[&str] = texts!["cml/signatures", "cml/cml", "cml/buffers", "cml/barrier"];

/// What needs the models of I/O and of the process.
pub const LIBRARY: &[&str] =
    texts!["cml/run-cml", "cml/multicast", "cml/simple-rpc", "cml/trace-cml"];
