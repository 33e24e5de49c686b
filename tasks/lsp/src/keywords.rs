//! The words of the language itself, each with what it is for.

/// A word, an example of its use, and its meaning.
pub(crate) type Keyword = (&'static str, &'static str, &'static str);

/// The words that start a statement.
pub(crate) const STATEMENTS: &[Keyword] = &[
    (
        "agree",
        "agree pair(_, _, _).",
        "In training, counts a link only as far as all its items agree.",
    ),
    ("assume", "assume no rule(_, []).", "Says that the rules are not meant for such facts."),
    (
        "beam",
        "beam item(_, _, I, J) by I, J.",
        "Says which items a beam prunes, and which compete.",
    ),
    (
        "bounded",
        "bounded row/3.",
        "Says that a head which builds a new term is meant to be dropped.",
    ),
    (
        "coarsen",
        "coarsen kind/2.",
        "Names the facts that give each label its class, for coarse-to-fine search.",
    ),
    (
        "estimate",
        "estimate phrase(X, I, J) += outside(X).",
        "Gives an item the weight that its context is expected to have.",
    ),
    (
        "filter",
        "filter need(_, _).",
        "Promises that a relation only saves work, as prediction does.",
    ),
    ("fixed", "fixed bonus(_).", "Says that training is to leave these facts as they are."),
    ("grow", "grow best/2.", "Lets the heads of a relation build new terms and integers."),
    (
        "include",
        "include cky.",
        "Brings in a shipped algorithm, or a file whose path is in double quotes.",
    ),
    (
        "init",
        "init lex(E, F) += e(E, _, _) * f(F, _, _).",
        "Gives a parameter its first facts, from the corpus.",
    ),
    (
        "inline",
        "inline move/2.",
        "Repeats each rule that uses a relation, once for each rule of that relation.",
    ),
    (
        "input",
        "input tokens(word, end).",
        "Names the relations that present the next field of an example.",
    ),
    (
        "normalize",
        "normalize rule(X, _).",
        "Says that the facts which agree on the named variables sum to one.",
    ),
    (
        "output",
        "output tree(X, I, J) from phrase(X, I, J).",
        "Reports the items of a derivation that match.",
    ),
    (
        "posterior",
        "posterior likely(I, J) from coarse(I, J) in first.",
        "Makes facts of the posteriors of an earlier pass.",
    ),
    ("rescore", "rescore words.", "Names the outputs that a language model weighs."),
    (
        "seed",
        "seed lex(x, E, F) += lex(E, F).",
        "Gives a parameter its first facts, from the model of another algorithm.",
    ),
];

/// The words that follow `input`.
pub(crate) const INPUTS: &[Keyword] = &[
    ("arcs", "input arcs(arc).", "Weights for the arcs from heads to dependents."),
    ("facts", "input facts(emit/2).", "Relations whose facts come with each example."),
    ("length", "input length(end).", "A sentence with no words, given by its length."),
    ("spans", "input spans(span).", "Weights for spans of words."),
    (
        "string",
        "input string(word, end).",
        "A sentence. Each path of a lattice is parsed by itself.",
    ),
    ("tokens", "input tokens(word, end).", "A sentence or a lattice."),
    ("trees", "input trees(node, end).", "A tree, or a row of trees."),
];

/// The words within a statement, outside any brackets.
pub(crate) const CONNECTIVES: &[Keyword] = &[
    (
        "for",
        "a(I) += b(I) for c(I), I > 0.",
        "Starts the conditions, which gate a rule and add no weight.",
    ),
    ("from", "output tag(J, T) from state(T, J).", "Comes before the items that are reported."),
    ("not", "a(J) += b(J) for not repeat(J).", "Holds where the condition after it does not."),
];

/// The functions within braces.
pub(crate) const FUNCTIONS: &[Keyword] = &[
    ("abs", "{abs(X)}", "The absolute value."),
    ("exp", "{exp(X)}", "The exponential."),
    ("log", "{log(X)}", "The natural logarithm."),
    ("max", "{max(X, Y)}", "The greater of two numbers."),
    ("min", "{min(X, Y)}", "The lesser of two numbers."),
    ("number", "{number(W)}", "The number that a token spells."),
    ("pow", "{pow(X, Y)}", "X to the power Y."),
    ("sqrt", "{sqrt(X)}", "The square root."),
];
