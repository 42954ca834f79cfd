//! Letting flags stand before the command's name too.

use std::ffi::OsString;

use clap::{Arg, CommandFactory};

use crate::arguments::Arguments;

/// Moves the command's name before any flags that precede it. `words` starts with our own name.
pub fn command_first(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_flag = |word: &OsString| word.to_string_lossy().starts_with('-') && word != "--";
    if !words.get(1).is_some_and(is_flag) {
        return words;
    }
    let all = Arguments::command();
    let takes_value = |word: &OsString| {
        let flags = all.get_subcommands().flat_map(|command| command.get_arguments());
        flags.filter(|flag| flag.get_action().takes_values()).any(|flag| is_spelled(flag, word))
    };
    let mut rank = 1;
    while let Some(flag) = words.get(rank).filter(|word| is_flag(word)) {
        rank += if takes_value(flag) { 2 } else { 1 };
    }
    let asks_for_version = words[1] == "--version" || words[1] == "-V";
    if !asks_for_version && words.get(rank).is_some_and(|word| all.find_subcommand(word).is_some())
    {
        words[1..=rank].rotate_right(1);
    }
    words
}

fn is_spelled(flag: &Arg, word: &OsString) -> bool {
    let long = flag.get_long().map(|name| format!("--{name}"));
    let short = flag.get_short().map(|letter| format!("-{letter}"));
    long.into_iter().chain(short).any(|spelling| *word == *spelling)
}
