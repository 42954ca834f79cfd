//! Where a continuation may be captured.

use cmltopo_ir::{BlockId, Role, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FlowIndex, function_value};

#[derive(Default)]
pub struct Captures {
    /// The bindings and events during which a continuation may be captured.
    capturing: FxHashSet<Var>,
    firsts: FxHashMap<BlockId, Var>,
}

impl FlowIndex<'_> {
    pub fn captures(&self, binding_or_event: Var) -> bool {
        self.all_captures().is_some_and(|all| all.capturing.contains(&binding_or_event))
    }

    /// Whatever follows this binding in `block` may run again, in any thread.
    pub fn first_capture(&self, block: BlockId) -> Option<Var> {
        self.all_captures()?.firsts.get(&block).copied()
    }

    /// Whether any `%callcc` can run.
    pub fn has_captures(&self) -> bool {
        self.all_captures().is_some()
    }

    fn all_captures(&self) -> Option<&Captures> {
        if self.callccs.is_empty() {
            return None;
        }
        self.flow.whole();
        Some(self.captures.get_or_init(|| self.find_captures()))
    }

    fn find_captures(&self) -> Captures {
        let FlowIndex { program, layout, .. } = self;
        let (mut found, mut pending) = (Captures::default(), self.callccs.to_vec());
        let mut unseen_users = self.flow.consumers_of_unknown();
        while let Some(var) = pending.pop() {
            if !found.capturing.insert(var) {
                continue;
            }
            let value = if program.bound(var).is_event() {
                var
            } else {
                let block = layout.block_of(var);
                let earlier = found.firsts.get(&block).copied();
                if earlier.is_none_or(|earlier| layout.position(var) < layout.position(earlier)) {
                    found.firsts.insert(block, var);
                }
                match layout.role(block) {
                    _ if earlier.is_some() => continue,
                    Role::Main | Role::Thread(_) => continue,
                    Role::Body(group, function) => function_value(program, group, function),
                    Role::Branch(owner) | Role::Guarded(owner) => {
                        pending.push(owner);
                        continue;
                    }
                }
            };
            pending.extend(self.consumers(value));
            if self.escapes(value) {
                pending.extend(std::mem::take(&mut unseen_users));
            }
        }
        found
    }
}
