use std::borrow::Cow;

use crate::names::printable_names;
use crate::{
    BlockId, Bound, Case, Function, Index, Label, Literal, Program, Tag, Var, is_name, with_stack,
};

/// Past this depth lines are not indented further, or the text would grow quadratically.
const MAX_INDENT: usize = 40;

/// A program as `.anf` text.
#[derive(Debug)]
pub struct Printed {
    pub text: String,
    /// For each variable, the byte offsets of its binder and of the form it is bound to.
    pub offsets: Vec<(u32, u32)>,
}

/// Prints a well-formed program so that the `.anf` reader gives it back.
pub fn print(program: &Program) -> Printed {
    let mut printer = Printer {
        program,
        names: printable_names(program),
        printed: Printed { text: String::new(), offsets: vec![(0, 0); program.var_count()] },
        depth: 0,
    };
    printer.block(program.main());
    printer.text("\n");
    printer.printed
}

impl Bound {
    /// The word that names this form in `.anf` and in reports.
    pub fn keyword(&self) -> &'static str {
        match self {
            Bound::Unit => "()",
            Bound::Channel(None) => "channel",
            Bound::Channel(Some(_)) => "%channel",
            Bound::Spawn(_) => "spawn",
            Bound::Sync(_) => "sync",
            Bound::SendEvt(..) => "sendEvt",
            Bound::RecvEvt(_) => "recvEvt",
            Bound::Record(fields) => match **fields {
                [(Label::FIRST, _), (Label::SECOND, _)] => "pair",
                _ => "%record",
            },
            Bound::Select(Label::FIRST, _) => "fst",
            Bound::Select(Label::SECOND, _) => "snd",
            Bound::Select(..) => "%select",
            Bound::Construct(Tag::LEFT, _) => "left",
            Bound::Construct(Tag::RIGHT, _) => "right",
            Bound::Construct(..) => "%con",
            Bound::Case(case) => match (&case.arms[..], case.default) {
                ([a, b], None) if (a.tag, b.tag) == (Tag::LEFT, Tag::RIGHT) => "case",
                _ => "%case",
            },
            Bound::Fun(_) => "fun",
            Bound::Rec(_) => "%rec",
            Bound::App(..) => "apply",
            Bound::Choose(..) => "choose",
            Bound::Wrap(..) => "wrap",
            Bound::WrapHandler(..) => "%wrapHandler",
            Bound::Guard(_) => "guard",
            Bound::WithNack(_) => "withNack",
            Bound::Always(_) => "always",
            Bound::Never => "never",
            Bound::PollEvt(..) => "%pollEvt",
            Bound::SignalEvt(..) => "%signalEvt",
            Bound::Ref(_) => "ref",
            Bound::Get(_) => "get",
            Bound::Set(..) => "set",
            Bound::Array(_) => "%array",
            Bound::Sub(..) => "%sub",
            Bound::Update(..) => "%update",
            Bound::Buffer(buffer_type) => buffer_type.map_or("%buffer", crate::BufferType::form),
            Bound::Put(..) => "%put",
            Bound::Fill(..) => "%fill",
            Bound::TakeEvt(_) => "%takeEvt",
            Bound::PeekEvt(_) => "%peekEvt",
            Bound::SwapEvt(..) => "%swapEvt",
            Bound::Literal(Literal::Int(_)) => "%int",
            Bound::Literal(Literal::Word(_)) => "%word",
            Bound::Literal(Literal::Real(_)) => "%real",
            Bound::Literal(Literal::String(_)) => "%string",
            Bound::Literal(Literal::SizedInt(..)) => "%sizedInt",
            Bound::Literal(Literal::SizedWord(..)) => "%sizedWord",
            Bound::Literal(Literal::LargeInt(_)) => "%largeInt",
            Bound::Literal(Literal::Single(_)) => "%single",
            Bound::Primitive(..) => "%prim",
            Bound::Raise(_) => "%raise",
            Bound::Handle { .. } => "%handle",
            Bound::Callcc(_) => "%callcc",
            Bound::Throw(..) => "%throw",
            Bound::Join(_) => "%join",
            Bound::Unknown => "%unknown",
        }
    }
}

struct Printer<'a> {
    program: &'a Program,
    names: Vec<Cow<'a, str>>,
    printed: Printed,
    depth: usize,
}

impl Printer<'_> {
    fn text(&mut self, text: &str) {
        self.printed.text.push_str(text);
    }

    fn word(&mut self, word: &str) {
        self.text(" ");
        self.text(word);
    }

    fn new_line(&mut self) {
        self.text("\n");
        (0..self.depth.min(MAX_INDENT)).for_each(|_| self.text("  "));
    }

    fn offset(&self) -> u32 {
        self.printed.text.len() as u32
    }

    fn name(&mut self, var: Var) {
        self.printed.text.push_str(&self.names[var.index()]);
    }

    fn operand(&mut self, var: Var) {
        self.text(" ");
        self.name(var);
    }

    fn binder(&mut self, var: Var) {
        let start = self.offset() + 1;
        self.printed.offsets[var.index()] = (start, start);
        self.operand(var);
    }

    fn quoted(&mut self, bytes: &[u8]) {
        self.text(" \"");
        for &byte in bytes {
            match byte {
                b' '..=b'~' if byte != b'"' && byte != b'\\' => self.printed.text.push(byte.into()),
                _ => self.text(&format!("\\{byte:02x}")),
            }
        }
        self.text("\"");
    }

    fn symbol(&mut self, name: &str) {
        let is_number = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit());
        if is_number || is_name(name) { self.word(name) } else { self.quoted(name.as_bytes()) }
    }

    fn label(&mut self, label: Label) {
        self.symbol(self.program.label_name(label));
    }

    fn tag(&mut self, tag: Tag) {
        if self.program.is_sealed(tag) {
            self.word("%sealed");
        }
        self.symbol(self.program.tag_name(tag));
    }

    fn block(&mut self, block: BlockId) {
        let block = self.program.block(block);
        for &binding in &block.bindings {
            self.text("let");
            self.binder(binding);
            self.text(" = ");
            self.printed.offsets[binding.index()].1 = self.offset();
            self.bound(self.program.bound(binding));
            self.word("in");
            self.new_line();
        }
        self.name(block.result);
    }

    fn indented(&mut self, block: BlockId) {
        self.depth += 1;
        self.new_line();
        with_stack(|| self.block(block));
        self.depth -= 1;
        self.new_line();
    }

    fn braced(&mut self, block: BlockId) {
        self.word("{");
        self.indented(block);
        self.text("}");
    }

    fn function(&mut self, function: &Function) {
        self.binder(function.name);
        self.binder(function.parameter);
        self.braced(function.body);
    }

    fn fields<T>(&mut self, fields: &[(Label, T)], field: impl Fn(&mut Self, &T)) {
        self.word("{");
        for (index, (label, item)) in fields.iter().enumerate() {
            self.text(if index == 0 { "" } else { "," });
            self.label(*label);
            self.word("=");
            field(self, item);
        }
        self.word("}");
    }

    fn case(&mut self, case: &Case, is_core: bool) {
        self.operand(case.scrutinee);
        self.word("{");
        self.new_line();
        for (index, arm) in case.arms.iter().enumerate() {
            self.text(if index == 0 { " " } else { "|" });
            if is_core {
                self.word(self.program.tag_name(arm.tag))
            } else {
                self.tag(arm.tag)
            }
            self.binder(arm.payload);
            self.word("=>");
            self.indented(arm.body);
        }
        if let Some(default) = case.default {
            self.text(if case.arms.is_empty() { "  %else =>" } else { "| %else =>" });
            self.indented(default);
        }
        self.text("}");
    }

    fn bound(&mut self, bound: &Bound) {
        let keyword = bound.keyword();
        match bound {
            Bound::App(function, argument) => {
                self.name(*function);
                return self.operand(*argument);
            }
            Bound::Record(pair) if keyword == "pair" => {
                self.text("(");
                self.name(pair[0].1);
                self.text(",");
                self.operand(pair[1].1);
                return self.text(")");
            }
            _ => self.text(keyword),
        }
        match bound {
            Bound::Record(fields) => return self.fields(fields, |this, &var| this.operand(var)),
            Bound::Case(case) => return self.case(case, keyword == "case"),
            Bound::Rec(group) => self.fields(group, Self::function),
            Bound::Fun(function) => self.function(function),
            Bound::Spawn(body) => self.braced(*body),
            Bound::Handle { body, exception, handler } => {
                self.braced(*body);
                self.binder(*exception);
                self.braced(*handler);
            }
            Bound::Select(label, _) if keyword == "%select" => self.label(*label),
            Bound::Construct(tag, _) if keyword == "%con" => self.tag(*tag),
            Bound::Primitive(primitive, _) => self.word(primitive.name()),
            Bound::SignalEvt(signal, _) => self.word(signal.name()),
            Bound::Channel(Some(implementation)) => self.word(&implementation.to_string()),
            Bound::Literal(Literal::Int(number)) => self.word(&number.to_string()),
            Bound::Literal(Literal::Word(number)) => self.word(&number.to_string()),
            Bound::Literal(Literal::Real(bits)) => {
                self.quoted(format!("{:?}", f64::from_bits(*bits)).as_bytes())
            }
            Bound::Literal(Literal::String(bytes)) => self.quoted(bytes),
            Bound::Literal(Literal::SizedInt(number, width)) => {
                self.word(&format!("{width} {number}"))
            }
            Bound::Literal(Literal::SizedWord(bits, width)) => {
                self.word(&format!("{width} {bits}"))
            }
            Bound::Literal(Literal::LargeInt(number)) => self.word(&number.to_string()),
            Bound::Literal(Literal::Single(bits)) => {
                self.quoted(format!("{:?}", f32::from_bits(*bits)).as_bytes())
            }
            _ => {}
        }
        bound.for_each_operand(|operand| self.operand(operand));
    }
}
