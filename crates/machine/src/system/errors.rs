//! The system's error codes, with the names that `Posix.Error` gives them.

use std::io;

#[rustfmt::skip]
const NAMES: &[(i32, &str)] = { use libc::*; &[
    (EACCES, "acces"), (EAGAIN, "again"), (EBADF, "badf"), (EBADMSG, "badmsg"), (EBUSY, "busy"),
    (ECANCELED, "canceled"), (ECHILD, "child"), (EDEADLK, "deadlk"), (EDOM, "dom"),
    (EEXIST, "exist"), (EFAULT, "fault"), (EFBIG, "fbig"), (EINPROGRESS, "inprogress"),
    (EINTR, "intr"), (EINVAL, "inval"), (EIO, "io"), (EISDIR, "isdir"), (ELOOP, "loop"),
    (EMFILE, "mfile"), (EMLINK, "mlink"), (EMSGSIZE, "msgsize"), (ENAMETOOLONG, "nametoolong"),
    (ENFILE, "nfile"), (ENODEV, "nodev"), (ENOENT, "noent"), (ENOEXEC, "noexec"), (ENOLCK, "nolck"),
    (ENOMEM, "nomem"), (ENOSPC, "nospc"), (ENOSYS, "nosys"), (ENOTDIR, "notdir"),
    (ENOTEMPTY, "notempty"), (ENOTSUP, "notsup"), (ENOTTY, "notty"), (ENXIO, "nxio"),
    (EPERM, "perm"), (EPIPE, "pipe"), (ERANGE, "range"), (EROFS, "rofs"), (ESPIPE, "spipe"),
    (ESRCH, "srch"), (E2BIG, "toobig"), (EXDEV, "xdev"),
]};

pub fn error(code: i32) -> io::Error {
    io::Error::from_raw_os_error(code)
}

/// An error without a code is one that Rust found in the arguments, such as a NUL in a path.
pub fn code_of(error: &io::Error) -> i64 {
    error.raw_os_error().unwrap_or(libc::EINVAL).into()
}

pub fn message(code: i64) -> String {
    let text = error(code as i32).to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

pub fn name(code: i64) -> &'static str {
    NAMES.iter().find(|&&(known, _)| code == known.into()).map_or("<UNKNOWN>", |&(_, name)| name)
}

/// 0 if no error has this name.
pub fn named(name: &[u8]) -> i64 {
    NAMES.iter().find(|(_, known)| known.as_bytes() == name).map_or(0, |&(code, _)| code.into())
}
