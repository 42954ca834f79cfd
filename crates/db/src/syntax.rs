use cmltopo_calculi::Calculus;
use cmltopo_sml::Format;

/// Which front end reads a file, and as what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Anf,
    Calculus(Calculus),
    Sml(Format),
}

impl Syntax {
    /// The extension comes without its dot, and in either case.
    pub fn from_extension(extension: &str) -> Option<Syntax> {
        let anf = extension.eq_ignore_ascii_case("anf").then_some(Syntax::Anf);
        anf.or_else(|| Format::from_extension(extension).map(Syntax::Sml))
            .or_else(|| Calculus::from_extension(extension).map(Syntax::Calculus))
    }
}
