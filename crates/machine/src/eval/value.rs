//! Values, and all that they can hold: a continuation has a stack, and a stack has the offers of
//! each `sync` whose guards are running.

use std::any::Any;
use std::collections::VecDeque;
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard};

use cmltopo_ir::{BlockId, Bound, Label, Literal, Program, Raised, Tag, Var};
use num_bigint::BigInt;
use smallvec::SmallVec;

use crate::lock::lock;
use crate::terms::ThreadId;

pub type Parts = SmallVec<[Value; 3]>;

/// A number of bits. A narrower type would give values a layout that is slow to copy in parts.
pub type Width = u32;

#[derive(Debug)]
pub enum Value {
    Unit,
    /// What a `spawn` yields. To all but `%join` it is unit.
    Thread(ThreadId),
    /// A plain integer: it takes the width of the integer that it meets, and else has 64 bits.
    Int(i64),
    /// An integer and its width, which may be `UNBOUNDED`.
    Sized(i64, Width),
    /// An unbounded integer that needs more than 64 bits.
    Big(Arc<BigInt>),
    /// The bits, and the width; a literal has width 0 and takes that of the word it meets.
    Word(u64, Width),
    Real(f64),
    /// A real of 32 bits. One of 64 bits that meets it is an untyped literal, and is rounded.
    Single(f32),
    String(Arc<Vec<u8>>),
    /// A constructor without a payload, made by a primitive or by bytecode.
    Constant(Tag),
    /// A constructor that bytecode made. Unless the object is a [`Layout::Box`], it is the payload.
    Tagged(Tag, Arc<Object>),
    /// A record, a constructor or an event.
    Made(Arc<Object>),
    /// The function with this rank in its group, or in bytecode the routine with this number.
    Closure(Arc<Object>, u32),
    /// A routine of bytecode that captures nothing.
    Routine(u32),
    /// A channel, cell, array or buffer.
    Shared(Arc<Resource>),
    /// Ready once its contents are not empty.
    Nack(Arc<Resource>),
    Continuation(Var, Arc<Stack>),
    Unknown,
}

const _: () = assert!(size_of::<Value>() == 16);

/// The width of an integer whose arithmetic has no bound. It is greater than any other.
pub const UNBOUNDED: Width = 255;

/// Logan's closure of a primitive form: the form's binder, and the values of its variables.
#[derive(Debug)]
pub struct Object {
    pub binder: Var,
    pub layout: Layout,
    pub parts: Parts,
}

/// What an object's parts are, where that saves a look at its binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// The fields 1, 2 and so on.
    Tuple,
    /// The payload of a [`Value::Tagged`].
    Box,
    AsBound,
}

pub type Live = Option<Box<dyn Any + Send + Sync>>;

/// Something with an identity, which threads share.
#[derive(Debug)]
pub struct Resource {
    pub binder: Var,
    pub id: u64,
    /// Of an array or a cell. The others start empty.
    pub length: usize,
    pub(super) contents: Mutex<VecDeque<Value>>,
    /// What a real run keeps for a channel, a buffer, a nack or a continuation.
    pub live: Live,
}

/// The next binding to run, and where its activation starts among the slots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub block: BlockId,
    pub index: u32,
    pub base: u32,
}

#[derive(Clone, Debug)]
pub(super) enum Frame {
    /// Logan's `Ctn`: the result goes to the binding at this point.
    Bind(Point),
    /// The same for a binding whose block only passes the result on, and so needs none of its slots.
    Tail(Var),
    /// Catches exceptions for the `%handle` at this point.
    Handler(Point),
    /// The result is an event that belongs to this `sync`.
    Guard(Box<Gathering>, Context),
    /// The result goes to this wrapper of this `sync`.
    Wrapper(Var, Value),
    /// An exception goes to this function of this `sync`.
    EventHandler(Var, Value),
}

#[derive(Clone, Debug, Default)]
pub struct Stack {
    pub(super) slots: Vec<Value>,
    /// Each frame, with the number of slots that it keeps.
    pub(super) frames: Vec<(Frame, u32)>,
}

/// A base event.
#[derive(Clone, Debug)]
pub enum Offered {
    Send(Arc<Resource>, Value),
    Receive(Arc<Resource>),
    /// With the value to leave in its place, if any.
    Take(Arc<Resource>, Option<Value>),
    Peek(Arc<Resource>),
    Nack(Arc<Resource>),
    Always(Value),
    /// What a poll yields when it finds no partner.
    Otherwise(Value),
    /// Ready at this time.
    Timer(i64),
    /// Ready once this thread has ended.
    Join(i64),
    /// Ready when no other thread is or will be.
    Idle,
}

/// What stands around an event.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    pub(super) innermost: Option<u32>,
    pub in_choice: bool,
    pub polled: bool,
}

#[derive(Clone, Debug)]
pub struct Offer {
    pub event: Offered,
    /// The binding that made the event.
    pub made: Var,
    pub context: Context,
}

#[derive(Clone, Debug)]
pub(super) enum Layer {
    Wrapper(Value),
    Handler(Value),
    Nack(Arc<Resource>),
}

/// All that one `sync` offers, from left to right.
#[derive(Clone, Debug)]
pub struct Offers {
    pub sync: Var,
    pub branches: SmallVec<[Offer; 1]>,
    /// Each with the layer around it.
    pub(super) layers: Vec<(Layer, Option<u32>)>,
    /// For a `%join`, its thread.
    pub(super) joins: Option<ThreadId>,
}

/// A `sync` whose guards have not all run yet.
#[derive(Clone, Debug)]
pub struct Gathering {
    pub(super) offers: Offers,
    /// The leftmost is last.
    pub(super) pending: SmallVec<[(Value, Context); 1]>,
}

/// What a concrete value says of where it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Unit,
    Data,
    /// An exception of a primitive.
    Raised(Raised),
    Unknown,
    /// This binder; for a function of a `%rec`, its own name.
    Made(Var),
    Nack(Var),
}

impl Object {
    #[inline(always)]
    pub fn new(binder: Var, layout: Layout, parts: Parts) -> Arc<Object> {
        Arc::new(Object { binder, layout, parts })
    }

    /// Asks for the parts in order. They are written in place, which is faster than a copy.
    #[inline(always)]
    pub fn with(
        binder: Var,
        layout: Layout,
        length: usize,
        mut part: impl FnMut(usize) -> Value,
    ) -> Arc<Object> {
        let blank = match length {
            0..=3 => Parts::from_buf_and_len([const { Value::Unit }; 3], length),
            _ => Parts::from_vec(vec![Value::Unit; length]),
        };
        let mut object = Object::new(binder, layout, blank);
        let parts = Arc::get_mut(&mut object).map(|object| &mut object.parts[..]);
        for (rank, slot) in parts.unwrap_or_default().iter_mut().enumerate() {
            mem::forget(mem::replace(slot, part(rank)));
        }
        object
    }

    /// Its field `label`, if it is a record that has one.
    #[inline]
    pub fn field(&self, program: &Program, label: Label) -> Option<&Value> {
        let rank = match program.bound(self.binder) {
            Bound::Record(fields) => fields.iter().position(|field| field.0 == label),
            Bound::Rec(group) => group.iter().position(|member| member.0 == label),
            _ => None,
        };
        self.parts.get(rank?)
    }
}

impl Resource {
    pub fn new(binder: Var, id: u64, contents: VecDeque<Value>, live: Live) -> Arc<Resource> {
        let (length, contents) = (contents.len(), Mutex::new(contents));
        Arc::new(Resource { binder, id, length, contents, live })
    }

    #[inline]
    pub fn contents(&self) -> MutexGuard<'_, VecDeque<Value>> {
        lock(&self.contents)
    }
}

/// Removes the oldest value of a buffer, and leaves `replacement` in its place.
pub fn take_oldest(contents: &mut VecDeque<Value>, replacement: Option<&Value>) -> Option<Value> {
    match replacement {
        Some(new) => Some(mem::replace(contents.front_mut()?, new.clone())),
        None => contents.pop_front(),
    }
}

impl Value {
    pub fn string(bytes: Vec<u8>) -> Value {
        Value::String(Arc::new(bytes))
    }

    pub fn large(number: BigInt) -> Value {
        match i64::try_from(&number) {
            Ok(small) => Value::Sized(small, UNBOUNDED),
            Err(_) => Value::Big(Arc::new(number)),
        }
    }

    /// An integer of any width, or the nearest one of 64 bits.
    #[inline]
    pub fn integer(&self) -> Option<i64> {
        match self {
            Value::Int(number) | Value::Sized(number, _) => Some(*number),
            Value::Big(number) if **number < BigInt::ZERO => Some(i64::MIN),
            Value::Big(_) => Some(i64::MAX),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn of_literal(literal: &Literal) -> Value {
        match *literal {
            Literal::Int(number) => Value::Int(number),
            Literal::Word(number) => Value::Word(number, 0),
            Literal::Real(bits) => Value::Real(f64::from_bits(bits)),
            Literal::SizedInt(number, width) => Value::Sized(number, width.into()),
            Literal::SizedWord(bits, width) => Value::Word(bits, width.into()),
            Literal::Single(bits) => Value::Single(f32::from_bits(bits)),
            Literal::String(ref bytes) => Value::string(bytes.to_vec()),
            Literal::LargeInt(ref number) => Value::large((**number).clone()),
        }
    }

    pub fn boolean(is_true: bool) -> Value {
        Value::Constant(if is_true { Tag::TRUE } else { Tag::FALSE })
    }

    /// The tag, if this is a constructor.
    #[inline(always)]
    pub fn tag(&self, program: &Program) -> Option<Tag> {
        match self {
            Value::Constant(tag) | Value::Tagged(tag, _) => Some(*tag),
            Value::Made(object) => match *program.bound(object.binder) {
                Bound::Construct(tag, _) => Some(tag),
                _ => None,
            },
            _ => None,
        }
    }

    /// The payload of a constructor.
    #[inline(always)]
    pub fn payload(&self) -> Value {
        match self {
            Value::Tagged(_, object) if object.layout != Layout::Box => {
                Value::Made(Arc::clone(object))
            }
            Value::Tagged(_, object) | Value::Made(object) => object.parts[0].clone(),
            _ => Value::Int(0),
        }
    }

    /// The fields of a constructor's payload, such as the head and the tail of a list.
    pub fn payload_fields(&self, program: &Program) -> Option<&[Value]> {
        match self {
            Value::Tagged(_, object) if object.layout != Layout::Box => Some(&object.parts),
            Value::Made(object) if self.tag(program).is_some() => match &object.parts[0] {
                Value::Made(record) => Some(&record.parts),
                _ => None,
            },
            _ => None,
        }
    }

    /// The name of the constructor, without the suffix that tells it from others of that name.
    pub fn tag_name<'a>(&self, program: &'a Program) -> &'a str {
        let name = self.tag(program).map_or("", |tag| program.tag_name(tag));
        name.split(' ').next().unwrap_or(name)
    }

    #[inline(always)]
    pub fn origin(&self, program: &Program) -> Origin {
        match self {
            Value::Unit | Value::Thread(_) => Origin::Unit,
            Value::Constant(tag)
                if let Some(&(raised, _)) = Raised::TAGGED.iter().find(|each| each.1 == *tag) =>
            {
                Origin::Raised(raised)
            }
            Value::Int(_)
            | Value::Sized(..)
            | Value::Big(_)
            | Value::Single(_)
            | Value::Word(..)
            | Value::Real(_)
            | Value::String(_)
            | Value::Constant(_) => Origin::Data,
            Value::Made(object) => Origin::Made(object.binder),
            Value::Closure(object, rank) => match program.bound(object.binder) {
                Bound::Rec(group) => Origin::Made(group[*rank as usize].1.name),
                _ => Origin::Made(object.binder),
            },
            Value::Shared(resource) => Origin::Made(resource.binder),
            Value::Nack(resource) => Origin::Nack(resource.binder),
            Value::Continuation(capture, _) => Origin::Made(*capture),
            Value::Unknown => Origin::Unknown,
            Value::Tagged(..) | Value::Routine(_) => unreachable!("no run of bytecode is judged"),
        }
    }
}
