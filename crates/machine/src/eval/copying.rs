//! How values are copied, overwritten and dropped. The speed of both evaluators rests on this.

use std::mem::{self, ManuallyDrop};
use std::sync::{Arc, PoisonError};

use super::dropping::drop_flat;
use super::value::{Object, Resource, Stack, Value};

impl Value {
    /// Whether it points to nothing, so that dropping it does nothing.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        use Value::*;
        match self {
            Unit | Thread(_) | Int(_) | Sized(..) | Word(..) | Real(_) | Single(_) => true,
            Constant(_) | Routine(_) | Unknown => true,
            Big(_) | String(_) | Tagged(..) | Made(_) | Closure(..) => false,
            Shared(_) | Nack(_) | Continuation(..) => false,
        }
    }

    /// Like an assignment, but the new value can stay in the processor's registers until it is
    /// stored: no destructor needs its address, and a plain old value calls none.
    #[inline(always)]
    pub fn overwrite(&mut self, new: Value) {
        let new = ManuallyDrop::new(new);
        self.release();
        mem::forget(mem::replace(self, ManuallyDrop::into_inner(new)));
    }

    /// Drops what it points to, and so makes it plain.
    #[inline(always)]
    pub fn release(&mut self) {
        if !self.is_plain() {
            *self = Value::Unit;
        }
    }
}

/// As derived, but always inlined, which the evaluators' inner loops depend on.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        use Value::*;
        if let Sized(number, width) = *self {
            return Sized(number, width);
        }
        match self {
            Unit => Unit,
            Thread(thread) => Thread(*thread),
            Int(number) => Int(*number),
            Sized(number, width) => Sized(*number, *width),
            Big(number) => Big(Arc::clone(number)),
            Word(bits, width) => Word(*bits, *width),
            Real(number) => Real(*number),
            Single(number) => Single(*number),
            String(bytes) => String(Arc::clone(bytes)),
            Constant(tag) => Constant(*tag),
            Tagged(tag, object) => Tagged(*tag, Arc::clone(object)),
            Made(object) => Made(Arc::clone(object)),
            Closure(object, rank) => Closure(Arc::clone(object), *rank),
            Routine(routine) => Routine(*routine),
            Shared(resource) => Shared(Arc::clone(resource)),
            Nack(nack) => Nack(Arc::clone(nack)),
            Continuation(capture, stack) => Continuation(*capture, Arc::clone(stack)),
            Unknown => Unknown,
        }
    }
}

/// Drops what the values point to, however deep that goes.
#[inline]
fn release_flat(values: &mut [Value]) {
    for value in values.iter_mut().filter(|value| !value.is_plain()) {
        drop_flat(mem::replace(value, Value::Unit));
    }
}

impl Drop for Object {
    #[inline]
    fn drop(&mut self) {
        release_flat(&mut self.parts);
        if !self.parts.spilled() {
            mem::forget(mem::take(&mut self.parts));
        }
    }
}

impl Drop for Resource {
    fn drop(&mut self) {
        let contents = self.contents.get_mut().unwrap_or_else(PoisonError::into_inner);
        release_flat(contents.make_contiguous());
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        release_flat(&mut self.slots);
        drop_flat(mem::take(&mut self.frames));
    }
}
