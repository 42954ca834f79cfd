/// What holds of every channel made at one site. The analysis proves these and runs observe them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Facts {
    /// At most one send path.
    pub one_shot: bool,
    /// All send paths are ordered by prefix.
    pub single_sender: bool,
    /// All receive paths are ordered by prefix.
    pub single_receiver: bool,
}

impl Facts {
    pub const ALL: Facts = Facts { one_shot: true, single_sender: true, single_receiver: true };
    pub const NONE: Facts = Facts { one_shot: false, single_sender: false, single_receiver: false };

    /// The facts in both.
    pub fn and(self, other: Facts) -> Facts {
        Facts {
            one_shot: self.one_shot && other.one_shot,
            single_sender: self.single_sender && other.single_sender,
            single_receiver: self.single_receiver && other.single_receiver,
        }
    }

    /// The facts in either.
    pub fn or(self, other: Facts) -> Facts {
        Facts {
            one_shot: self.one_shot || other.one_shot,
            single_sender: self.single_sender || other.single_sender,
            single_receiver: self.single_receiver || other.single_receiver,
        }
    }
}
