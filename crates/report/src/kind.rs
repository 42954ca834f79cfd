use std::fmt;

use cmltopo_ir::Facts;
use serde::Serialize;

/// How every channel made at one site is used, in every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// At most one send.
    OneShot,
    /// No two sends compete, and no two receives.
    OneToOne,
    /// No two sends compete.
    FanOut,
    /// No two receives compete.
    FanIn,
    /// Nothing is promised.
    ManyToMany,
}

impl Kind {
    pub(crate) const ALL: [Kind; 5] =
        [Kind::OneShot, Kind::OneToOne, Kind::FanOut, Kind::FanIn, Kind::ManyToMany];

    /// The facts that make this kind.
    pub(crate) fn facts(self) -> Facts {
        Facts {
            one_shot: self == Kind::OneShot,
            single_sender: matches!(self, Kind::OneToOne | Kind::FanOut),
            single_receiver: matches!(self, Kind::OneToOne | Kind::FanIn),
        }
    }

    pub(crate) fn of(facts: Facts) -> Kind {
        match facts {
            Facts { one_shot: true, .. } => Kind::OneShot,
            Facts { single_sender: true, single_receiver: true, .. } => Kind::OneToOne,
            Facts { single_sender: true, .. } => Kind::FanOut,
            Facts { single_receiver: true, .. } => Kind::FanIn,
            _ => Kind::ManyToMany,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Kind::OneShot => "one-shot",
            Kind::OneToOne => "one-to-one",
            Kind::FanOut => "fan-out",
            Kind::FanIn => "fan-in",
            Kind::ManyToMany => "many-to-many",
        })
    }
}
