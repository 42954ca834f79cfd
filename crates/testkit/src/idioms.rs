//! `.anf` programs that take one channel through an idiom or through a near miss of it.
//!
//! The channel is used so little that the rule for the idiom decides its kind.

use std::sync::LazyLock;

use proptest::prelude::{any, prop};

use crate::Generated;
use crate::grammar::Grammar;

static IDIOMS: LazyLock<Grammar> = LazyLock::new(|| Grammar::parse(include_str!("idioms.txt")));

/// The functions that are also analyzed as unseen code, under their names in the grammar.
const UNSEEN: [(&str, &str); 2] =
    [("UNSEEN", "fun same v { v }"), ("READER", "fun read w { let v = %select item w in v }")];

fn generate(choices: &[u8]) -> Generated {
    let mut choices = choices.iter();
    let mut below = |bound: usize| choices.next().map_or(0, |&it| usize::from(it) * bound / 256);
    let (send, receive) = ("sendEvt x u", "recvEvt x");
    let (ours, theirs) = if below(4) < 3 { (send, receive) } else { (receive, send) };
    let text =
        IDIOMS.expand("program", &mut below).replace("OFFER", ours).replace("ANSWER", theirs);
    let mut generated = Generated { source: text.clone(), partly_unseen: text };
    for (name, function) in UNSEEN {
        generated.source = generated.source.replace(name, function);
        generated.partly_unseen = generated.partly_unseen.replace(name, "%unknown");
    }
    generated
}

/// Like [`for_programs`](crate::for_programs). Binders share names, and hidden functions make no
/// channel.
pub fn for_idioms(
    seed: u64,
    count: u32,
    mut property: impl FnMut(&Generated) -> Result<(), String>,
) {
    crate::property::for_all(
        prop::collection::vec(any::<u8>(), 80),
        seed,
        count,
        |choices| generate(choices).source,
        |choices| property(&generate(choices)),
    );
}
