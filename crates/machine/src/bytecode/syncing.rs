//! A `sync` on any event. It has a window of its own, and each wrapper gets one register below that.

use cmltopo_ir::{Bound, Var};

use super::instruction::{Bytecode, stubs};
use super::thread::{Frame, Stop, Thread};
use crate::eval::{Gathering, Host, Offers, Pending, Progress, Value};

impl Thread {
    /// A send or a receive under plain wrappers needs no gathering.
    pub(super) fn begin_sync(
        &mut self,
        code: &Bytecode<'_>,
        host: &mut impl Host,
        sync: Var,
        whole: Value,
    ) -> Result<(), Stop> {
        self.sync = sync;
        let mut event = &whole;
        while let Value::Made(object) = event {
            let parts = &object.parts;
            match code.program.bound(object.binder) {
                Bound::Wrap(..) => {
                    self.push_wrapper(parts[1].clone());
                    event = &parts[0];
                }
                Bound::SendEvt(..) => {
                    self.set(0, parts[0].clone());
                    self.set(1, parts[1].clone());
                    self.address = stubs::SEND;
                    return Ok(());
                }
                Bound::RecvEvt(_) => {
                    self.set(0, parts[0].clone());
                    self.address = stubs::RECEIVE;
                    return Ok(());
                }
                _ => break,
            }
        }
        self.gather(code, host, Gathering::new(sync, event.clone()))
    }

    pub(super) fn resume_gathering(
        &mut self,
        code: &Bytecode<'_>,
        host: &mut impl Host,
    ) -> Result<(), Stop> {
        let (mut gathering, context) =
            self.control.gatherings.pop().expect("a guard returns to its gathering");
        gathering.add(std::mem::replace(&mut self.slots[self.base], Value::Unit), context);
        self.sync = gathering.sync();
        self.gather(code, host, gathering)
    }

    fn gather(
        &mut self,
        code: &Bytecode<'_>,
        host: &mut impl Host,
        mut gathering: Gathering,
    ) -> Result<(), Stop> {
        loop {
            match gathering.advance(code.program, host)? {
                Progress::Opened => {}
                Progress::Guard { function, argument, context } => {
                    self.control.gatherings.push((gathering, context));
                    self.push_frame(stubs::GATHER, 0);
                    return self.apply(self.sync, function, argument);
                }
                Progress::Done => return Err(Stop::Sync(Box::new(gathering.into_offers()))),
            }
        }
    }

    /// Goes on with the result of one branch.
    pub fn commit(&mut self, offers: &Offers, host: &mut impl Host, branch: usize, result: Value) {
        offers.commit(host, branch, |pending| match pending {
            Pending::Wrapper(wrapper) => self.push_wrapper(wrapper),
            Pending::Handler(handler) => {
                self.set(0, handler);
                self.control.push_handler(Frame::new(stubs::APPLY as usize, self.base), 1);
                self.push_frame(stubs::LEAVE_HANDLER, 1);
            }
        });
        self.give_back(result);
    }

    #[inline(always)]
    fn push_wrapper(&mut self, wrapper: Value) {
        self.set(0, wrapper);
        self.push_frame(stubs::APPLY, 1);
    }
}
