use std::fmt;

/// One of the six channels of the `cmltopo-chan` crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Implementation {
    /// The general channel. Only it can be polled or be part of a choice.
    ManyToMany,
    /// One sender at a time.
    FanOut,
    /// One receiver at a time.
    FanIn,
    /// One sender and one receiver at a time.
    OneToOne,
    /// One send. Any further receive blocks.
    OneShot,
    /// One send and one receive.
    OneShotToOne,
}

impl Implementation {
    #[doc(hidden)]
    pub const ALL: &[Implementation] = {
        use Implementation::*;
        &[OneShotToOne, OneShot, OneToOne, FanOut, FanIn, ManyToMany]
    };
}

impl fmt::Display for Implementation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Implementation::ManyToMany => "many-to-many",
            Implementation::FanOut => "fan-out",
            Implementation::FanIn => "fan-in",
            Implementation::OneToOne => "one-to-one",
            Implementation::OneShot => "one-shot",
            Implementation::OneShotToOne => "one-shot-to-one",
        })
    }
}
