//! Seeded CML programs in Standard ML.
//!
//! A program is well typed, ends, and prints the same under every schedule. Expressions grow from
//! their types by the rules in `rules/`, and the generator does not know what they compute: a
//! compiler is the judge of that.
//!
//! Every thread that prints or assigns is joined at once, and none of those can block for ever. To
//! that end there are three types of channel, which are all `int CML.chan` in the text: a server
//! always receives on a `served` one and always sends one number on a `fed` one, while a `loose`
//! one is only polled, or left to a thread that does nothing else.

mod declarations;
mod expressions;
mod modules;
mod rules;
mod scope;
mod types;

pub(crate) use rules::entries;
use scope::Scope;

/// No line has more than one `CML.channel`, and channels are made in no other way.
pub struct SmlProgram {
    /// Declarations that start no thread. They can be analyzed alone, as a library.
    pub library: String,
    /// Uses the library, and ends in `val _ = RunCML.doit (main, NONE)`.
    pub client: String,
}

impl SmlProgram {
    pub fn text(&self) -> String {
        format!("{}{}", self.library, self.client)
    }
}

pub fn generate_sml(seed: u64) -> SmlProgram {
    let mut generator = Generator { random: fastrand::Rng::with_seed(seed), names: 0, depth: 0 };
    let mut scope = Scope::initial();
    let mut library = "fun say text = print (text ^ \"\\n\")\n".to_owned();
    for _ in 0..2 + generator.below(3) {
        library += &generator.top_declaration(&mut scope);
    }
    let mut client = String::new();
    for _ in 0..generator.below(2) {
        client += &generator.top_declaration(&mut scope);
    }
    client += "fun attempt f = f () handle failure => say (exnName failure)\nfun main () = (\n";
    for _ in 0..3 + generator.below(3) {
        client +=
            &format!("  attempt (fn () =>\n{});\n", indented(&generator.statement(&scope), 4));
    }
    client += &format!("  attempt (fn () =>\n{});\n", indented(&generator.idiom(&scope), 4));
    client += "  say \"end\")\nval _ = RunCML.doit (main, NONE)\n";
    SmlProgram { library, client }
}

struct Generator {
    random: fastrand::Rng,
    names: usize,
    /// How many templates are being filled.
    depth: usize,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.random.u32(..limit as u32) as usize
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<'t, T>(&mut self, items: &'t [T]) -> Option<&'t T> {
        if items.is_empty() { None } else { items.get(self.below(items.len())) }
    }

    /// Favours the last ones.
    fn pick_recent<'t, T>(&mut self, items: &'t [T]) -> Option<&'t T> {
        let start = if self.chance(60) { items.len().saturating_sub(2) } else { 0 };
        self.pick(&items[start..])
    }

    /// A name that nothing else has.
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }
}

fn indented(text: &str, columns: usize) -> String {
    let lines: Vec<String> = text.lines().map(|line| format!("{:columns$}{line}", "")).collect();
    lines.join("\n")
}
