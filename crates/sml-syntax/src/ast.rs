//! The syntax tree. Parentheses are left out.

use cmltopo_source::Code;

pub type Name = smol_str::SmolStr;

/// Byte offsets in the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub start: u32,
    pub end: u32,
}

impl Range {
    pub fn to(self, last: Range) -> Range {
        Range { start: self.start, end: last.end.max(self.start) }
    }
}

#[derive(Debug, Default)]
pub struct Tree {
    pub decs: Vec<Dec>,
    pub errors: Vec<SyntaxError>,
    /// Module names that the file uses and binds nowhere: a first guess at what it depends on.
    pub mentions: Vec<Name>,
    /// The module names that it binds.
    pub bound: rustc_hash::FxHashSet<Name>,
    /// The ranks of the declarations that a `;` follows, where an interactive compiler runs them.
    pub semicolons: Vec<usize>,
    /// The names that stand where no infix can, each with the last such offset. A name whose fixity
    /// the file declares is left out.
    pub operands: rustc_hash::FxHashMap<Name, u32>,
    /// The names whose fixity it declares.
    pub fixed: Vec<Name>,
}

#[derive(Debug)]
pub struct SyntaxError {
    pub code: Code,
    pub range: Range,
    pub message: String,
}

#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub range: Range,
}

/// A name, perhaps inside structures.
#[derive(Clone, Debug)]
pub struct Path {
    pub qualifiers: Box<[Name]>,
    pub name: Name,
    pub range: Range,
    /// It has no qualifier and no `op`, so it is an operator if its name is infix.
    pub is_bare: bool,
}

impl std::fmt::Display for Path {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.qualifiers.iter().try_for_each(|qualifier| write!(formatter, "{qualifier}."))?;
        formatter.write_str(&self.name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(i64),
    Char(u32),
    Word(u64),
    Real(f64),
    String(Box<[u8]>),
    /// An integer or a word of more than 64 bits.
    Huge(Box<num_bigint::BigInt>),
}

#[derive(Debug)]
pub struct Exp {
    pub kind: ExpKind,
    /// The type that it is annotated with; for the body of a clause, also that of the result.
    pub ty: Option<Box<Ty>>,
    pub range: Range,
}

#[derive(Debug)]
pub enum ExpKind {
    Constant(Constant),
    Path(Path),
    Selector(Name),
    Record(Vec<(Ident, Exp)>),
    Tuple(Vec<Exp>),
    List(Vec<Exp>),
    Vector(Vec<Exp>),
    Sequence(Vec<Exp>),
    Let(Vec<Dec>, Box<Exp>),
    /// Atoms side by side: applications and infix operators.
    Flat(Vec<Exp>),
    AndAlso(Vec<Exp>),
    OrElse(Vec<Exp>),
    Handle(Box<Exp>, Vec<Rule>),
    Raise(Box<Exp>),
    If(Box<[Exp; 3]>),
    While(Box<[Exp; 2]>),
    Case(Box<Exp>, Vec<Rule>),
    Fn(Vec<Rule>),
    /// MLton's `_import` and its kin.
    Foreign,
    /// In an outline, all that follows the first `=` of a function of the piece with this rank.
    Cut(u32),
}

#[derive(Debug)]
pub struct Rule {
    pub pat: Pat,
    pub body: Exp,
}

#[derive(Debug)]
pub struct Pat {
    pub kind: PatKind,
    pub ty: Option<Box<Ty>>,
    pub range: Range,
}

impl Pat {
    pub fn new(kind: PatKind, range: Range) -> Pat {
        Pat { kind, ty: None, range }
    }
}

#[derive(Debug)]
pub enum PatKind {
    Wildcard,
    Constant(Constant),
    Path(Path),
    /// The fields, and whether `...` follows them.
    Record(Vec<(Name, Pat)>, bool),
    Tuple(Vec<Pat>),
    List(Vec<Pat>),
    Vector(Vec<Pat>),
    Flat(Vec<Pat>),
    As(Box<[Pat; 2]>),
    Or(Vec<Pat>),
}

#[derive(Debug)]
pub enum Ty {
    Var(Name),
    Con(Path, Vec<Ty>),
    /// A tuple is the record with labels 1, 2 and so on.
    Record(Vec<(Name, Ty)>),
    Function(Box<[Ty; 2]>),
}

#[derive(Debug)]
pub struct Dec {
    pub kind: DecKind,
    pub range: Range,
}

#[derive(Debug)]
pub enum DecKind {
    /// The plain bindings, and those from `rec` on.
    Val(Vec<Rule>, Vec<Rule>),
    /// The clauses of each function.
    Fun(Vec<Vec<Clause>>),
    Type(Vec<TypeBind>),
    Datatype(Datatypes),
    Replicate(Name, Path),
    Abstype(Datatypes, Vec<Dec>),
    Exception(Vec<ExnBind>),
    Local(Vec<Dec>, Vec<Dec>),
    Open(Vec<Path>),
    /// MLton's `_overload`: the name stands for one of these.
    Overload(Name, Vec<Path>),
    Fixity(Fixity, Vec<Name>),
    Structure(Vec<(Name, Module)>),
    /// A `funsig` binds the signature of its result.
    Signature(Vec<(Name, Sig)>),
    Functor(Vec<(Name, Module)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Nonfix,
    Left(u8),
    Right(u8),
}

/// One clause of a `fun`. Which atom is the function's name depends on fixity.
#[derive(Debug)]
pub struct Clause {
    pub atoms: Vec<Pat>,
    pub body: Exp,
}

#[derive(Debug)]
pub struct TypeBind {
    pub parameters: Vec<Name>,
    pub name: Name,
    /// `None` in a specification that keeps the type abstract.
    pub definition: Option<Ty>,
}

#[derive(Debug)]
pub struct Datatypes {
    pub binds: Vec<DataBind>,
    pub withtype: Vec<TypeBind>,
}

#[derive(Debug)]
pub struct DataBind {
    pub parameters: Vec<Name>,
    pub name: Name,
    pub constructors: Vec<ConBind>,
}

#[derive(Debug)]
pub struct ConBind {
    pub name: Ident,
    pub payload: Option<Ty>,
}

#[derive(Debug)]
pub enum ExnBind {
    New(ConBind),
    Alias(Name, Path),
}

/// A structure or a functor.
#[derive(Debug)]
pub enum Module {
    Struct(Vec<Dec>),
    Structure(Path),
    Functor(Path),
    Lambda(Box<Parameter>, Box<Module>),
    Apply(Box<Module>, Box<Module>, Range),
    Ascribe { module: Box<Module>, sig: Sig, is_opaque: bool },
    Let(Vec<Dec>, Box<Module>),
}

/// A functor's parameter. Without a name, its components are opened in the body.
#[derive(Debug)]
pub struct Parameter {
    pub name: Option<Name>,
    pub sig: Sig,
    pub range: Range,
}

#[derive(Debug)]
pub enum Sig {
    Specs(Vec<Spec>, Range),
    Named(Ident),
    /// The types that `where type` defines, and the structures that `where` makes equal to others.
    Where {
        sig: Box<Sig>,
        types: Vec<Realization>,
        structures: Vec<(Path, Path)>,
    },
    /// The signature of a functor, with its result.
    Functor(Box<Parameter>, Box<Sig>),
}

/// `where type parameters path = definition`
#[derive(Debug)]
pub struct Realization {
    pub parameters: Vec<Name>,
    pub path: Path,
    pub definition: Ty,
}

#[derive(Debug)]
pub enum Spec {
    Val(Vec<(Name, Ty)>),
    Type(Vec<TypeBind>),
    Datatype(Datatypes),
    Replicate(Name, Path),
    Exception(Vec<ConBind>),
    /// With the structure that the specification says it equals, if any.
    Structure(Vec<(Name, Sig, Option<Path>)>),
    Functor(Vec<(Name, Sig)>),
    Include(Vec<Sig>),
    SharingTypes(Vec<Path>),
    SharingStructures(Vec<Path>),
}

impl Sig {
    /// Where it starts.
    pub fn range(&self) -> Range {
        match self {
            Sig::Specs(_, range) | Sig::Named(Ident { range, .. }) => *range,
            Sig::Where { sig, .. } => sig.range(),
            Sig::Functor(parameter, _) => parameter.range,
        }
    }
}
