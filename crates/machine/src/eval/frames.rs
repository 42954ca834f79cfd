//! What a thread's stack says about it.

use std::hash::{Hash, Hasher};

use cmltopo_ir::Program;
use rustc_hash::FxHasher;

use super::thread::Thread;
use super::value::{Frame, Point, Stack, Value};

/// So many frames tell one use of a function from another.
const CALLERS: usize = 4;
/// A trace keeps a frame for every call, so no more are searched for a name.
const OUTERMOST: usize = 64;

impl Point {
    /// Whether the block only passes on what this binding yields.
    #[inline(always)]
    pub fn is_tail(self, program: &Program) -> bool {
        let block = program.block(self.block);
        matches!(block.bindings[self.index as usize..], [last] if last == block.result)
    }
}

impl Thread {
    /// The functions of the outermost activations, and then of the current one.
    pub fn functions(&self) -> impl Iterator<Item = &Value> {
        let bases = self.stack.frames.iter().take(OUTERMOST).filter_map(|(frame, _)| match frame {
            Frame::Bind(point) => Some(point.base),
            _ => None,
        });
        bases.chain([self.at.base]).filter_map(|base| self.stack.slots.get(base as usize))
    }

    /// A hash of the next few places to which the thread will return.
    pub fn callers(&self, program: &Program) -> u64 {
        let points = self.stack.frames.iter().rev().filter_map(|(frame, _)| match frame {
            Frame::Bind(point) if !point.is_tail(program) => Some((point.block, point.index)),
            _ => None,
        });
        let mut hasher = FxHasher::default();
        for point in points.take(CALLERS) {
            point.hash(&mut hasher);
        }
        hasher.finish()
    }

    /// A copy of a thread that stands at a `sync`, without what a trace keeps of its past rounds.
    pub(super) fn without_tail_frames(&self, program: &Program) -> Thread {
        let mut stack = Stack::default();
        // Where the last activation that was kept started before, and where it starts now.
        let mut moved: Option<(u32, u32)> = None;
        for (frame, height) in &self.stack.frames {
            if matches!(frame, Frame::Bind(point) if point.is_tail(program))
                || matches!(frame, Frame::Tail(_))
            {
                continue;
            }
            let mut frame = frame.clone();
            if let Frame::Bind(point) | Frame::Handler(point) = &mut frame {
                let base = match moved {
                    Some((old, new)) if old == point.base => new,
                    _ => stack.slots.len() as u32,
                };
                stack.slots.truncate(base as usize);
                stack
                    .slots
                    .extend_from_slice(&self.stack.slots[point.base as usize..*height as usize]);
                moved = Some((point.base, base));
                point.base = base;
            }
            stack.frames.push((frame, stack.slots.len() as u32));
        }
        Thread { stack, ..Thread::starting(self.at.block, Value::Unit) }
    }
}
