//! Text that grows from a grammar.
//!
//! A rule is `name ::= text`, and goes on in the indented lines below it. In the text, `?name` stands
//! for one of the rules of that name. A rule that is listed twice is twice as likely.

use std::collections::BTreeMap;

use crate::sml::entries;

pub struct Grammar(BTreeMap<String, Vec<String>>);

impl Grammar {
    pub fn parse(text: &str) -> Grammar {
        let mut rules: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for entry in entries(text) {
            let (name, text) =
                entry.split_once("::=").unwrap_or_else(|| panic!("no rule: {entry}"));
            rules.entry(name.trim().to_owned()).or_default().push(text.trim().to_owned());
        }
        Grammar(rules)
    }

    /// `below` picks a rule by its rank, where there is more than one.
    pub fn expand(&self, name: &str, below: &mut dyn FnMut(usize) -> usize) -> String {
        let rules = self.0.get(name).unwrap_or_else(|| panic!("no rule for {name}"));
        let mut parts = rules[if rules.len() > 1 { below(rules.len()) } else { 0 }].split('?');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let end = part.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(part.len());
            text += &self.expand(&part[..end], below);
            text += &part[end..];
        }
        text
    }
}
