//! Blocks, names and error recovery.

use std::sync::Arc;

use cmltopo_ir::{BlockId, Bound, Builder, MAX_NESTING, MAX_VARIABLES, Var, with_stack};
use cmltopo_source::{
    Code, Diagnostic, File, FileId, Lowered, Origin, SourceMap, Span, describe_character,
    nearest_name,
};
use logos::{Lexer, Logos};

use crate::group_headers::GroupHeaders;
use crate::scope::Scope;
use crate::token::{CUT, Fault, Token};

/// Reading stops after this many errors.
const MAX_ERRORS: usize = 50;

/// Reads a whole `.anf` file, and reports as many errors as it can.
pub fn read(source: Arc<File>) -> Lowered {
    let (file, text) = (FileId(0), Arc::clone(&source.text));
    let mut reader = Reader::new(&text, file);
    reader.advance();
    if reader.token == Token::End && reader.diagnostics.is_empty() {
        let message = "the file holds no program; the smallest is `let u = () in u`";
        reader.error(Code::EmptyFile, Span::new(file, 0..0), message.to_owned());
    }
    let mut result = reader.block_contents();
    while reader.token != Token::End {
        reader.expected("the end of the file");
        while !matches!(reader.token, Token::Let | Token::End) {
            reader.advance();
        }
        if reader.token == Token::Let {
            result = reader.block_contents();
        }
    }
    let Reader { builder, map, diagnostics, .. } = reader;
    let program = diagnostics.is_empty().then(|| builder.finish(result));
    Lowered { diagnostics, ..Lowered::whole(program, vec![source], map) }
}

/// A syntax error that has been reported.
pub struct Reported;

pub type Read<T> = Result<T, Reported>;

pub struct Reader<'a> {
    pub lexer: Lexer<'a, Token>,
    pub token: Token,
    pub span: Span,
    pub previous: Span,
    /// Set when further errors would only be noise.
    stopped: bool,
    pub builder: Builder,
    pub scope: Scope<'a>,
    pub map: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub group_headers: GroupHeaders,
    /// The bindings whose forms are cut out, if the text is an outline.
    pub holes: Option<Vec<Var>>,
}

impl<'a> Reader<'a> {
    /// A reader before the first token.
    pub fn new(text: &'a str, file: FileId) -> Self {
        let span = Span::new(file, 0..0);
        Reader {
            lexer: Token::lexer(text),
            token: Token::End,
            span,
            previous: span,
            stopped: false,
            builder: Builder::default(),
            scope: Scope::default(),
            map: SourceMap::default(),
            diagnostics: Vec::new(),
            group_headers: Default::default(),
            holes: None,
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.lexer.source()[span.range()]
    }

    /// Moves to the next token, and returns the span of the one it leaves.
    pub fn advance(&mut self) -> Span {
        self.previous = self.span;
        self.token = loop {
            let next = if self.stopped { None } else { self.lexer.next() };
            self.span = Span::new(self.span.file, self.lexer.span());
            match next {
                None => {
                    self.span = Span { start: self.previous.end, ..self.previous };
                    break Token::End;
                }
                Some(Ok(token)) => break token.classify(self.lexer.slice()),
                Some(Err(_)) if self.holes.is_some() && self.lexer.slice() == CUT => {
                    break Token::Cut;
                }
                Some(Err(fault)) => self.lexical_error(fault),
            }
        };
        self.previous
    }

    fn lexical_error(&mut self, fault: Fault) {
        match fault {
            Fault::OpenComment => {
                let opener = Span { end: self.span.start + 2, ..self.span };
                self.error(Code::Syntax, opener, "this comment is never closed".to_owned());
                self.stopped = true;
            }
            Fault::StrayCharacter => {
                let stray = self.lexer.slice().chars().next().unwrap_or_default();
                self.error(
                    Code::Syntax,
                    self.span,
                    format!("unexpected {}", describe_character(stray)),
                );
            }
        }
    }

    pub fn error(&mut self, code: Code, span: Span, message: String) -> Reported {
        let repeats = self.diagnostics.last().is_some_and(|last| last.span.start == span.start);
        if !self.stopped && !repeats {
            self.diagnostics.push(Diagnostic::error(code, span, message));
            self.stopped = self.diagnostics.len() >= MAX_ERRORS;
        }
        Reported
    }

    pub fn expected(&mut self, wanted: &str) -> Reported {
        let found = match self.token {
            Token::End => "the end of the file".to_owned(),
            Token::Keyword => format!("the reserved word `{}`", self.text(self.span)),
            _ => format!("`{}`", self.text(self.span)),
        };
        self.error(Code::Syntax, self.span, format!("expected {wanted}, found {found}"))
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let matches = self.token == token;
        if matches {
            self.advance();
        }
        matches
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Read<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    /// Reads a use of a variable.
    pub fn operand(&mut self) -> Read<Var> {
        let span = self.expect(Token::Name, "a name")?;
        let name = self.text(span);
        if let Some(var) = self.scope.find(name) {
            self.map.mentions.push((span, var));
            return Ok(var);
        }
        let hint = nearest_name(
            name,
            self.scope.names().chain(cmltopo_ir::KEYWORDS.into_iter().filter(|_| name.len() > 3)),
        )
        .map_or(String::new(), |nearest| format!("; did you mean `{nearest}`?"));
        self.error(Code::UnboundName, span, format!("`{name}` is not bound{hint}"));
        Ok(self.placeholder())
    }

    fn placeholder(&mut self) -> Var {
        self.builder.parameter("")
    }

    /// Brings the name at `span` into scope as a variable that no `let` binds.
    pub fn declare(&mut self, span: Span) -> Var {
        let var = self.builder.parameter(self.text(span));
        self.map.insert(var, Origin { binder: span, expression: span });
        self.scope.bind(self.text(span), var);
        var
    }

    pub fn parameter(&mut self) -> Read<Var> {
        let span = self.expect(Token::Name, "a name")?;
        Ok(self.declare(span))
    }

    /// Runs `read`, and then takes the names that it bound out of scope.
    pub fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let item = read(self);
        self.scope.restore(mark);
        item
    }

    fn halt(&mut self, limit: String) {
        self.error(Code::Limit, self.previous, limit);
        (self.stopped, self.token) = (true, Token::End);
    }

    pub fn block(&mut self) -> BlockId {
        if self.builder.depth() >= MAX_NESTING {
            self.halt(format!("blocks nest more than {MAX_NESTING} deep"));
        }
        self.builder.open();
        let result = with_stack(|| self.scoped(Self::block_contents));
        self.builder.close(result)
    }

    /// Reads `{ contents }`. After an error inside, it goes on behind the closing brace.
    pub fn braced<T>(&mut self, contents: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.expect(Token::OpenBrace, "`{`")?;
        let item =
            contents(self).and_then(|item| self.expect(Token::CloseBrace, "`}`").map(|_| item));
        if item.is_err() {
            self.skip_until(&[]);
            self.eat(Token::CloseBrace);
        }
        item
    }

    pub fn braced_block(&mut self) -> Read<BlockId> {
        self.braced(|reader| Ok(reader.block()))
    }

    /// Skips to one of `stops` outside any braces that open on the way, or to the block's end.
    fn skip_until(&mut self, stops: &[Token]) {
        let mut depth = 0usize;
        loop {
            match self.token {
                Token::End => return,
                token if depth == 0 && (token == Token::CloseBrace || stops.contains(&token)) => {
                    return;
                }
                Token::OpenBrace => depth += 1,
                Token::CloseBrace => depth -= 1,
                _ => {}
            }
            self.advance();
        }
    }

    pub fn block_contents(&mut self) -> Var {
        loop {
            let is_sound = match self.token {
                Token::Let => self.binding().is_ok(),
                Token::Name => {
                    let misspelt_let = self.looks_like_binding();
                    if !misspelt_let {
                        return self.operand().unwrap_or_else(|Reported| self.placeholder());
                    }
                    self.expected("`let`");
                    self.binding().is_ok()
                }
                _ => {
                    self.expected("`let` or the name of the block's result");
                    false
                }
            };
            if !is_sound {
                self.skip_until(&[Token::In, Token::Let, Token::Bar]);
                if !self.eat(Token::In) && self.token != Token::Let {
                    return self.placeholder();
                }
            }
        }
    }

    /// Whether a name and `=` follow the current token.
    fn looks_like_binding(&self) -> bool {
        let mut ahead = self.lexer.clone();
        ahead.next() == Some(Ok(Token::Name)) && ahead.next() == Some(Ok(Token::Equals))
    }

    fn binding(&mut self) -> Read<()> {
        cmltopo_ir::checkpoint();
        if self.builder.var_count() > MAX_VARIABLES {
            self.halt(format!("the program has more than {MAX_VARIABLES} variables"));
        }
        self.advance();
        self.definition()?;
        self.expect(Token::In, "`in`").map(drop)
    }

    /// Reads `x = bound`.
    fn definition(&mut self) -> Read<()> {
        let binder = self.expect(Token::Name, "a name")?;
        let equals = self.expect(Token::Equals, "`=`");
        let start = self.span;
        let is_hole = self.eat(Token::Cut);
        let bound = equals.and_then(|_| if is_hole { Ok(Bound::Unknown) } else { self.bound() });
        let is_sound = bound.is_ok();
        // The name is bound even after an error, so that its uses are not reported too.
        let var = self.builder.bind(self.text(binder), bound.unwrap_or(Bound::Unknown));
        self.map.insert(var, Origin { binder, expression: start.to(self.previous) });
        self.scope.bind(self.text(binder), var);
        if is_hole && let Some(holes) = &mut self.holes {
            holes.push(var);
        }
        if is_sound { Ok(()) } else { Err(Reported) }
    }
}
