//! The syntax tree. Nodes lie in flat lists and names are spans of the source, so a tree of any
//! depth is dropped without recursion and borrows nothing.

/// A stretch of the source, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The stretch from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The text here.
    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }

    /// The symbol here, without the bars that may quote it.
    pub fn symbol(self, source: &str) -> &str {
        let text = self.text(source);
        text.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(text)
    }
}

/// An expression of a [`Tree`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(u32);

/// A sort of a [`Tree`]. Its arguments come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SortId(u32);

/// A symbol with indices, as in `(_ divisible 3)`.
#[derive(Clone, Debug)]
pub struct Indexed {
    /// The symbol.
    pub name: Span,
    /// The numerals or symbols after it.
    pub indices: Vec<Span>,
}

/// A sort as written.
#[derive(Clone, Debug)]
pub struct Sort {
    /// The sort's symbol.
    pub name: Span,
    /// What follows it in `(_ name …)`.
    pub indices: Vec<Span>,
    /// The sorts that it is applied to.
    pub arguments: Vec<SortId>,
}

/// A name with a sort.
#[derive(Clone, Copy, Debug)]
pub struct SortedVar {
    /// The name.
    pub name: Span,
    /// Its sort.
    pub sort: SortId,
}

/// A name with a value.
#[derive(Clone, Copy, Debug)]
pub struct VarBinding {
    /// The name.
    pub name: Span,
    /// Its value.
    pub value: ExprId,
}

/// A keyword, and what follows it.
#[derive(Clone, Copy, Debug)]
pub struct Attribute {
    /// The keyword, with its colon.
    pub keyword: Span,
    /// The value, if it has one.
    pub value: Option<Span>,
}

/// The two quantifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    /// `forall`
    Forall,
    /// `exists`
    Exists,
}

/// A term or formula as written.
#[derive(Clone, Debug)]
pub enum Expr {
    /// Decimal digits.
    Numeral,
    /// Digits with a point.
    Decimal,
    /// `#b…` or `#x…`
    Bits,
    /// Text in quotation marks.
    String,
    /// `match`, with its cases.
    Match(ExprId, Vec<Case>),
    /// A symbol alone.
    Symbol,
    /// A symbol with its arguments.
    Call(Span, Vec<ExprId>),
    /// An indexed symbol with its arguments, if it has any.
    IndexedCall(Box<Indexed>, Vec<ExprId>),
    /// `(as symbol sort)`, or `((as symbol sort) …)` around the call.
    As(ExprId, SortId),
    /// Parallel bindings and their body.
    Let(Vec<VarBinding>, ExprId),
    /// A quantifier, its variables and its body.
    Quantified(Quantifier, Vec<SortedVar>, ExprId),
    /// `(! expr …)`, with the names that `:named` gives.
    Annotated(ExprId, Vec<Span>),
}

/// `(define-fun name parameters sort body)`
#[derive(Clone, Debug)]
pub struct Definition {
    /// What is defined.
    pub name: Span,
    /// Its parameters.
    pub parameters: Vec<SortedVar>,
    /// The sort of the body.
    pub sort: SortId,
    /// The body.
    pub body: ExprId,
    /// Whether it may call itself.
    pub is_recursive: bool,
}

/// A case of `match`.
#[derive(Clone, Debug)]
pub struct Case {
    /// A constructor, or a variable that matches anything.
    pub head: Span,
    /// The names for the constructor's fields.
    pub variables: Vec<Span>,
    /// The value in this case.
    pub body: ExprId,
}

/// A datatype as it is declared.
#[derive(Clone, Debug)]
pub struct Datatype {
    /// The sort's symbol.
    pub name: Span,
    /// The names that stand for sorts in it.
    pub parameters: Vec<Span>,
    /// One or more.
    pub constructors: Vec<Constructor>,
}

/// A constructor as it is declared.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// Its symbol.
    pub name: Span,
    /// Its selectors.
    pub fields: Vec<SortedVar>,
}

/// A step of a derivation as written.
#[derive(Clone, Debug)]
pub enum WrittenStep {
    /// `(step name :clause number :from (premises) :values (bindings))`
    Apply {
        /// The name of its fact.
        name: Span,
        /// The clause's number.
        clause: Span,
        /// The names of earlier facts.
        premises: Vec<Span>,
        /// The clause's variables with their values.
        values: Vec<VarBinding>,
    },
    /// `(repeat name :index symbol :count term :from (name) :hidden (…) :state (…) :assuming term)`
    Repeat {
        /// The name of the hypothesis.
        name: Span,
        /// The counter.
        index: Span,
        /// The number of rounds.
        count: ExprId,
        /// The name of the fact before the first round.
        from: Span,
        /// The variables for arguments without a closed form.
        hidden: Vec<SortedVar>,
        /// The arguments before each round.
        state: Vec<ExprId>,
        /// What is known of the hidden variables.
        assuming: Option<ExprId>,
    },
    /// `(end name)`
    End(Span),
}

/// A command that only SyGuS has.
#[derive(Clone, Debug)]
pub enum Sygus {
    /// `synth-fun`, or `synth-inv`
    Function {
        /// What is to be found.
        name: Span,
        /// Its parameters.
        parameters: Vec<SortedVar>,
        /// The sort of its value, unless it is an invariant.
        sort: Option<SortId>,
        /// The first part of its grammar.
        rules: Option<Span>,
    },
    /// `declare-primed-var`, which declares `x` and `x!`.
    PrimedVariable(Span, SortId),
    /// `inv-constraint`, with the names of four functions.
    Invariant {
        /// What is to be found.
        invariant: Span,
        /// The first states.
        pre: Span,
        /// The steps.
        trans: Span,
        /// The safe states.
        post: Span,
    },
    /// `chc-constraint`: the variables, the body and the head.
    Clause(Vec<SortedVar>, ExprId, ExprId),
    /// `constraint`
    Constraint(ExprId),
    /// `assume`
    Assumption,
    /// `check-synth`
    Question,
}

/// What stands at the top level of a script or a witness.
#[derive(Clone, Debug)]
pub enum Command {
    /// `assert`
    Assert(ExprId),
    /// `check-sat` and its variants, with the assumptions.
    CheckSat(Vec<ExprId>),
    /// `declare-fun`, `declare-const`: the name, the parameters' sorts and the result's.
    DeclareFun(Span, Vec<SortId>, SortId),
    /// `declare-rel`
    DeclareRel(Span, Vec<SortId>),
    /// `declare-var`
    DeclareVar(Span, SortId),
    /// `declare-sort`, with its arity.
    DeclareSort(Span, Option<Span>),
    /// `declare-datatype`, `declare-datatypes`
    DeclareDatatypes(Vec<Datatype>),
    /// `define-fun-rec`, `define-funs-rec`
    DefineRecursive(Vec<Definition>),
    /// `define-fun`, `define-const`
    DefineFun(Definition),
    /// `define-sort`: the name, the parameters and the body.
    DefineSort(Span, Vec<Span>, SortId),
    /// `rule`, with its name.
    Rule(ExprId, Option<Span>),
    /// `query`, with its attributes.
    Query(ExprId, Vec<Attribute>),
    /// `push`, with its numeral.
    Push(Option<Span>),
    /// `pop`, with its numeral.
    Pop(Option<Span>),
    /// `reset`
    Reset,
    /// `reset-assertions`
    ResetAssertions,
    /// `set-option`
    SetOption(Attribute),
    /// `echo`, with its string.
    Echo(Span),
    /// `get-model`
    GetModel,
    /// `get-value`
    GetValue(Vec<ExprId>),
    /// `exit`
    Exit,
    /// `set-logic`, `set-info`: no bearing on the answer.
    Remark,
    /// Any other `get-` command: its name, and what follows that.
    Request(Span, Vec<Span>),
    /// In a problem of SyGuS: a command of its own.
    Sygus(Box<Sygus>),
    /// In a witness: a word alone, such as `sat`.
    Word,
    /// In a witness: definitions in one pair of parentheses.
    Model(Vec<Definition>),
    /// In a witness: the format's version, and the steps.
    Derivation(Span, Vec<WrittenStep>),
}

#[derive(Clone, Debug)]
struct Spanned {
    expr: Expr,
    span: Span,
}

/// The expressions and sorts of one command.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    exprs: Vec<Spanned>,
    sorts: Vec<Sort>,
    annotations: Vec<(ExprId, Attribute)>,
}

impl Tree {
    pub(crate) fn add(&mut self, start: usize, expr: Expr, end: usize) -> ExprId {
        self.exprs.push(Spanned { expr, span: Span::new(start, end) });
        ExprId(self.exprs.len() as u32 - 1)
    }

    pub(crate) fn add_sort(
        &mut self,
        name: Span,
        indices: Vec<Span>,
        arguments: Vec<SortId>,
    ) -> SortId {
        self.sorts.push(Sort { name, indices, arguments });
        SortId(self.sorts.len() as u32 - 1)
    }

    /// The call of `function`, which was read as an expression, qualified by its result's sort.
    pub(crate) fn qualified_call(
        &mut self,
        function: ExprId,
        sort: SortId,
        arguments: Vec<ExprId>,
    ) -> Result<Expr, Span> {
        let span = self.span(function);
        let call = match self.expr(function) {
            Expr::Symbol => Expr::Call(span, arguments),
            Expr::IndexedCall(indexed, none) if none.is_empty() => {
                Expr::IndexedCall(indexed.clone(), arguments)
            }
            _ => return Err(span),
        };
        Ok(Expr::As(self.add(span.start as usize, call, span.end as usize), sort))
    }

    /// `(! expr attributes…)`
    pub(crate) fn annotate(&mut self, source: &str, expr: ExprId, list: Vec<Attribute>) -> Expr {
        let (named, others): (Vec<_>, Vec<_>) =
            list.into_iter().partition(|it| it.keyword.text(source) == ":named");
        self.annotations.extend(others.into_iter().map(|attribute| (expr, attribute)));
        Expr::Annotated(expr, named.into_iter().filter_map(|it| it.value).collect())
    }

    /// Every attribute but `:named`, with the expression that has it.
    pub fn annotations(&self) -> &[(ExprId, Attribute)] {
        &self.annotations
    }

    /// The symbol of every call.
    pub fn calls(&self) -> impl Iterator<Item = Span> {
        self.exprs.iter().filter_map(|Spanned { expr, .. }| match expr {
            Expr::Call(name, _) => Some(*name),
            _ => None,
        })
    }

    /// Every name that `:named` gives.
    pub fn labels(&self) -> impl Iterator<Item = Span> {
        self.exprs
            .iter()
            .flat_map(|Spanned { expr, .. }| match expr {
                Expr::Annotated(_, names) => &names[..],
                _ => &[],
            })
            .copied()
    }

    /// Every sort, and every part of one.
    pub fn sorts(&self) -> &[Sort] {
        &self.sorts
    }

    /// The expression with this identifier.
    pub fn expr(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize].expr
    }

    /// Where the expression stands.
    pub fn span(&self, id: ExprId) -> Span {
        self.exprs[id.0 as usize].span
    }

    /// The sort with this identifier.
    pub fn sort(&self, id: SortId) -> &Sort {
        &self.sorts[id.0 as usize]
    }
}

/// One command with its tree.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// The command.
    pub command: Command,
    /// What its identifiers refer to.
    pub tree: Tree,
    /// Where it stands.
    pub span: Span,
}
