//! What code scanning shows of each sort of result. Every log lists all the rules.

use cmltopo_source::Code;
use serde_json::{Value, json};

use crate::WARNINGS;

pub const KIND_RULE: &str = "channel-kind";

#[derive(Clone, Copy)]
enum Sort {
    Error,
    /// A warning that holds in every run.
    Always,
    /// A warning about a path that may never be taken.
    OnSomePath,
    Note,
}

struct Rule {
    code: Code,
    sort: Sort,
    /// A warning has its own in [`WARNINGS`].
    title: Option<&'static str>,
    full: &'static str,
    help: &'static str,
}

const RULES: &[Rule] = &[
    Rule {
        code: Code::UnreceivedSend,
        sort: Sort::Always,
        title: None,
        full: "No receive on the channel can run, so a thread that gets to this send waits \
               for ever.",
        help: "Receive the message in another thread, or use a mailbox if nobody has to wait \
               for it. If the receive is there, look at what blocks before it.",
    },
    Rule {
        code: Code::UnsentReceive,
        sort: Sort::Always,
        title: None,
        full: "Nothing that can run sends on the channel or writes the buffer, so a thread \
               that gets to this receive waits for ever.",
        help: "Start the thread that is meant to send before this receive, and check that \
               both use the same channel.",
    },
    Rule {
        code: Code::UnusedChannel,
        sort: Sort::Always,
        title: None,
        full: "The channel or buffer is created, but no send and no receive on it can run.",
        help: "Remove it, or look for an operation that names another channel by mistake.",
    },
    Rule {
        code: Code::SameThread,
        sort: Sort::Always,
        title: None,
        full: "One thread does all the sending and receiving on the channel. A rendezvous \
               takes two threads, so no message can pass.",
        help: "Move one side into a thread of its own, or use a mailbox, on which a thread \
               can send to itself.",
    },
    Rule {
        code: Code::SecondReceive,
        sort: Sort::Always,
        title: None,
        full: "The channel carries at most one message, and this receive follows another on \
               the same channel. They cannot both complete.",
        help: "Receive once and keep the value, or use an ivar, which can be read many times.",
    },
    Rule {
        code: Code::UnansweredRequest,
        sort: Sort::OnSomePath,
        title: None,
        full: "A client waits for a reply, and on some path the server goes on without \
               sending one.",
        help: "Reply on every path, also where an exception is raised or the request is \
               refused.",
    },
    Rule {
        code: Code::AbandonedSender,
        sort: Sort::OnSomePath,
        title: None,
        full: "The receiver may choose another branch, such as a time-out, and never come \
               back. The sender then waits for ever.",
        help: "Send the value through an ivar or a mailbox, or let the sender give up through \
               `withNack`.",
    },
    Rule {
        code: Code::MvarNotPutBack,
        sort: Sort::OnSomePath,
        title: None,
        full: "A thread takes an mvar, and on some path does not fill it again. The next \
               thread to take it waits for ever.",
        help: "Put the value back on every path, also in a handler for the exceptions raised \
               in between.",
    },
    Rule {
        code: Code::BlocksUnderMvar,
        sort: Sort::OnSomePath,
        title: None,
        full: "A thread holds an mvar while it waits for a partner that may first need the \
               same mvar.",
        help: "Put the mvar back before waiting.",
    },
    Rule {
        code: Code::LockOrder,
        sort: Sort::OnSomePath,
        title: None,
        full: "Two threads take the same two mvars in opposite orders, so each may wait for \
               the one that the other holds.",
        help: "Take them in the same order everywhere.",
    },
    Rule {
        code: Code::SecondIput,
        sort: Sort::OnSomePath,
        title: None,
        full: "On some path an ivar is written a second time, which raises `Put`.",
        help: "Write it once, handle `Put`, or use a mailbox or an mvar.",
    },
    Rule {
        code: Code::UnknownName,
        sort: Sort::Always,
        title: None,
        full: "The name is neither defined in the input nor modelled. The kinds still hold, \
               but a channel that reaches it may get a more general one.",
        help: "Add the source that defines it to the input.",
    },
    Rule {
        code: Code::UnknownOpen,
        sort: Sort::Always,
        title: None,
        full: "The structure is not known, so opening it may hide values that are in scope. \
               The kinds still hold, but may be more general.",
        help: "Add the source that defines it to the input.",
    },
    Rule {
        code: Code::UnknownLibrary,
        sort: Sort::Always,
        title: None,
        full: "The project names a library or a source through an anchor or a path variable \
               that has no folder.",
        help: "Give its folder with `--anchor NAME=FOLDER`.",
    },
    Rule {
        code: Code::UnknownFile,
        sort: Sort::Always,
        title: None,
        full: "The file cannot be read, or its path is computed. It may use whatever is in \
               scope.",
        help: "Write the path as a literal, at the top level.",
    },
    Rule {
        code: Code::UnknownCondition,
        sort: Sort::Always,
        title: None,
        full: "The condition asks about a library that is not read, so every branch that may \
               be taken is analyzed.",
        help: "Make that library readable, for instance with `--anchor`.",
    },
    Rule {
        code: Code::NotGenerated,
        sort: Sort::Always,
        title: None,
        full: "A lexer, a parser or another generated source does not exist yet, so it counts \
               as unseen code.",
        help: "Run the generator before the analysis.",
    },
    Rule {
        code: Code::MissingMember,
        sort: Sort::Error,
        title: None,
        full: "A file that the project names cannot be read. Under `--allow-missing` this is \
               a warning, and the file counts as unseen code.",
        help: "Restore the file, or correct its path.",
    },
    Rule {
        code: Code::Assertion,
        sort: Sort::Error,
        title: Some("A kind that is asserted but not proved"),
        full: "A `cmltopo:` comment asserts a kind for the channel on its line, and the \
               analysis does not prove that kind.",
        help: "Follow the related places to the operations that compete. Change the code, or \
               else the comment.",
    },
    Rule {
        code: Code::Directive,
        sort: Sort::Error,
        title: Some("A `cmltopo:` comment that means nothing"),
        full: "The comment neither asserts a kind on a line that creates a channel, nor \
               allows a known warning.",
        help: "Write a kind such as `fan-in`, or `allow` and the code of a warning.",
    },
    Rule {
        code: Code::Syntax,
        sort: Sort::Error,
        title: Some("A syntax error"),
        full: "The text does not follow the grammar of its language, so nothing has been \
               analyzed.",
        help: "Correct the first error first, since the others may follow from it.",
    },
    Rule {
        code: Code::EmptyFile,
        sort: Sort::Error,
        title: Some("A file without a program"),
        full: "The file has no program in it, so nothing has been analyzed.",
        help: "Name the file that has the program.",
    },
    Rule {
        code: Code::UnboundName,
        sort: Sort::Error,
        title: Some("A name that is not bound"),
        full: "Nothing in scope binds this name, so nothing has been analyzed.",
        help: "Correct its spelling, or define it before this place.",
    },
    Rule {
        code: Code::Type,
        sort: Sort::Error,
        title: Some("A type error"),
        full: "A program of Concurrent Algol or of fibers breaks the typing rules of its \
               language.",
        help: "Make the types that the message names agree.",
    },
    Rule {
        code: Code::Limit,
        sort: Sort::Error,
        title: Some("An input that is past a limit"),
        full: "The input is larger or nests deeper than cmltopo accepts, so nothing has been \
               analyzed.",
        help: "Split up the part that the message names.",
    },
    Rule {
        code: Code::CyclicProject,
        sort: Sort::Error,
        title: Some("Files that need each other"),
        full: "Files of the project include each other, or use each other's modules in a \
               circle.",
        help: "Move what they share into a file of its own.",
    },
    Rule {
        code: Code::Library,
        sort: Sort::Note,
        title: Some("Code that is analyzed as a library"),
        full: "Nothing starts the program, so any client may use its top-level names from any \
               thread. The kinds may be more general than for your program.",
        help: "Say how it starts with `--entry`, or pass `--library` if it is one.",
    },
    Rule {
        code: Code::Budget,
        sort: Sort::Note,
        title: Some("A place where the analysis gave up precision"),
        full: "The analysis took too many steps here. The kind holds, but a more specific one \
               might.",
        help: "Nothing in the program needs to change.",
    },
];

/// The rank of a rule among the [`descriptors`].
pub fn index_of(id: &str) -> Option<usize> {
    RULES.iter().map(|rule| rule.code.as_str()).chain([KIND_RULE]).position(|each| each == id)
}

pub fn descriptors() -> Vec<Value> {
    let mut all: Vec<Value> = Vec::new();
    for &Rule { code, sort, title, full, help } in RULES {
        let (id, mut help) = (code.as_str(), help.to_owned());
        if let Sort::Always | Sort::OnSomePath = sort {
            help += &format!(
                "\n\nTo silence it, write `(* cmltopo: allow {id} *)` on its line, or pass \
                 `--allow {id}`."
            );
        }
        let listed = WARNINGS.iter().find(|warning| warning.0 == code).map(|warning| warning.1);
        all.push(descriptor(id, sort, [title.or(listed).unwrap_or(id), full, &help]));
    }
    let texts = [
        "The kind of a channel or a buffer",
        "What is proved of every channel that is created here: whether it carries at most one \
         message, whether its sends can compete, and whether its receives can.",
        "This is no fault. To keep a kind, assert it on the line of the creation with a comment \
         such as `(* cmltopo: fan-in *)`. `cmltopo explain` shows why a channel has its kind.",
    ];
    all.push(descriptor(KIND_RULE, Sort::Note, texts));
    all
}

fn descriptor(id: &str, sort: Sort, [title, full, help]: [&str; 3]) -> Value {
    let (level, severity, precision) = match sort {
        Sort::Error => ("error", "error", "very-high"),
        Sort::Always => ("warning", "warning", "very-high"),
        Sort::OnSomePath => ("warning", "warning", "high"),
        Sort::Note => ("note", "recommendation", "very-high"),
    };
    let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..];
    json!({
        "id": id,
        "name": id.split('-').map(capitalized).collect::<String>(),
        "shortDescription": { "text": title },
        "fullDescription": { "text": full },
        "help": { "text": help, "markdown": help },
        "defaultConfiguration": { "level": level },
        "properties": {
            "tags": ["concurrent-ml"],
            "precision": precision,
            "problem.severity": severity,
        },
    })
}
