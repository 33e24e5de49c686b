//! Arithmetic on real numbers, as it is written in braces.

use crate::ids::Var;
use crate::rule::Atom;

/// A computed weight, or one side of a comparison of numbers.
#[derive(Clone, Debug)]
pub enum Formula {
    /// A finite number.
    Constant(f64),
    /// The number that a term spells: a position, an integer, or a word such as `"0.25"`.
    Number(Var),
    /// The number that a fact is given, be that a weight, a score or a cost.
    Fact(Atom),
    /// A function, with as many operands as it takes.
    Apply(Function, Vec<Formula>),
}

impl Formula {
    /// The facts that it reads.
    pub fn facts(&self) -> Vec<&Atom> {
        self.leaves()
            .into_iter()
            .filter_map(|it| if let Formula::Fact(atom) = it { Some(atom) } else { None })
            .collect()
    }

    /// The variables that it reads as numbers.
    pub fn numbers(&self) -> Vec<Var> {
        self.leaves()
            .into_iter()
            .filter_map(|it| if let Formula::Number(var) = it { Some(*var) } else { None })
            .collect()
    }

    /// Those, and the variables of its facts.
    pub fn vars(&self) -> Vec<Var> {
        self.numbers().into_iter().chain(self.facts().into_iter().flat_map(Atom::vars)).collect()
    }

    fn leaves(&self) -> Vec<&Formula> {
        match self {
            Formula::Apply(_, operands) => operands.iter().flat_map(Formula::leaves).collect(),
            leaf => vec![leaf],
        }
    }
}

/// An operator or a named function. Logarithms are natural.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Exp,
    Log,
    Sqrt,
    Abs,
    Pow,
    Min,
    Max,
}

impl Function {
    /// Those that are written before their operands.
    pub const NAMED: [Function; 7] =
        [Self::Exp, Self::Log, Self::Sqrt, Self::Abs, Self::Pow, Self::Min, Self::Max];

    /// As a rule file spells it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract | Self::Negate => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sqrt => "sqrt",
            Self::Abs => "abs",
            Self::Pow => "pow",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// How many operands it takes.
    pub fn arity(self) -> usize {
        if matches!(self, Self::Negate | Self::Exp | Self::Log | Self::Sqrt | Self::Abs) {
            1
        } else {
            2
        }
    }
}
