use cmltopo_source::Span;
use logos::Logos;
use rustc_hash::FxHashMap;

use crate::token::Token;

/// The function names of each `%rec`, under the offset of its opening brace. A body may use a
/// name that stands after it, so one pass over the file finds them all beforehand.
#[derive(Default)]
pub struct GroupHeaders(Option<FxHashMap<u32, Vec<Span>>>);

impl GroupHeaders {
    pub fn take(&mut self, text: &str, brace: Span) -> Vec<Span> {
        self.0
            .get_or_insert_with(|| Self::scan(text, brace))
            .remove(&brace.start)
            .unwrap_or_default()
    }

    fn scan(text: &str, brace: Span) -> FxHashMap<u32, Vec<Span>> {
        let mut headers: FxHashMap<u32, Vec<Span>> = FxHashMap::default();
        let mut open: Vec<Option<u32>> = Vec::new();
        let mut previous = "";
        for (token, range) in Token::lexer(text).spanned() {
            match (token, open.last()) {
                (Ok(Token::OpenBrace), _) => {
                    open.push((previous == "%rec").then_some(range.start as u32))
                }
                (Ok(Token::CloseBrace), _) => drop(open.pop()),
                (Ok(Token::Name), Some(Some(group))) if previous == "=" => {
                    headers.entry(*group).or_default().push(Span::new(brace.file, range.clone()));
                }
                _ => {}
            }
            previous = &text[range];
        }
        headers
    }
}
