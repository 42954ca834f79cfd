//! The bits of a specialized channel's word of state.

/// The slot has a message that may be taken.
pub const FULL: u64 = 1;
/// Somebody is filling or emptying the slot.
pub const BUSY: u64 = 1 << 1;
/// With `FULL`: the sender will not take the message back while there is a receiver.
pub const FIRM: u64 = 1 << 2;
pub const QUEUED: u64 = 1 << 3;
pub const OWNER_SLEEPS: u64 = 1 << 4;
pub const RECEIVER_SLEEPS: u64 = 1 << 5;
pub const SENDERS_GONE: u64 = 1 << 6;
pub const RECEIVERS_GONE: u64 = 1 << 7;
/// Whichever sender clears this flag must hand its message over.
pub const EXPECTED: u64 = 1 << 8;
pub const HANDED: u64 = 1 << 9;
pub const SENDER_PARKED: u64 = 1 << 10;
pub const TAKING_SENDER: u64 = 1 << 11;
pub const RECEIVER_PARKED: u64 = 1 << 12;
pub const TAKING_RECEIVER: u64 = 1 << 13;
/// The bits from here up count how often the slot has been emptied.
pub const ROUND: u64 = 1 << 14;
