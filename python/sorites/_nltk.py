"""From NLTK's grammars and to its trees. NLTK is imported only when it is asked for."""

from typing import Any


def _quoted(text: object, mark: str) -> str:
    escapes = {"\\": "\\\\", mark: "\\" + mark, "\n": "\\n", "\r": "\\r"}
    return mark + str(text).translate(str.maketrans(escapes)) + mark


def _symbol(symbol: Any) -> str:
    is_nonterminal = hasattr(symbol, "symbol")
    return _quoted(symbol.symbol(), "'") if is_nonterminal else _quoted(symbol, '"')


def facts(grammar: Any) -> str:
    """The text of a `.facts` file for a CFG or a PCFG."""
    if not hasattr(grammar, "productions"):
        kind = type(grammar).__name__
        raise TypeError(f"a model is a Model or a grammar of NLTK's, not {kind}; see Model.read")
    if type(grammar).__name__ == "FeatureGrammar":
        raise TypeError("the features of a FeatureGrammar would be ignored; give a CFG or a PCFG")
    lines = [f"start({_symbol(grammar.start())})."]
    for production in grammar.productions():
        body = ", ".join(map(_symbol, production.rhs()))
        weight = f" = {float(production.prob())!r}" if hasattr(production, "prob") else ""
        lines.append(f"rule({_symbol(production.lhs())}, [{body}]){weight}.")
    return "\n".join(lines)


def tree(parts: list[tuple[int, str, bool]]) -> Any:
    """The tree whose nodes and words, in preorder, have these depths and texts."""
    from nltk import Tree

    above: list[Any] = [Tree("", [])]
    for depth, text, is_word in parts:
        del above[depth + 1 :]
        above.append(text if is_word else Tree(text, []))
        above[-2].append(above[-1])
    return above[0][0]
