"""Times `sorites parse earley` in turn with Marpa, on long JSON texts. Both build the tree.

apt install libmarpa-r2-perl
cargo build --release
python3 benches/long_inputs.py [ROUNDS]
"""

import random
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from timing import SORITES, measure

GRAMMAR = """
value -> object | array | 'string' | 'number' | 'true' | 'false' | 'null'
object -> '{' '}' | '{' members '}'
pair -> 'string' ':' value
array -> '[' ']' | '[' elements ']'
"""
LISTS = {
    "left": "members -> pair | members ',' pair\nelements -> value | elements ',' value\n",
    "right": "members -> pair | pair ',' members\nelements -> value | value ',' elements\n",
}
MARPA = r"""
use Marpa::R2;
my ($source, $text) = map { local $/; open my $file, '<', $_ or die; <$file> } @ARGV;
$source = ":default ::= action => ::array\n$source\n:discard ~ blank\nblank ~ [\\s]+\n";
$source =~ s/->/::=/g;
my $grammar = Marpa::R2::Scanless::G->new({source => \$source});
my $recogniser = Marpa::R2::Scanless::R->new({grammar => $grammar});
$recogniser->read(\$text);
$recogniser->value or die;
"""


def value(draw: random.Random, depth: int) -> list[str]:
    kind = draw.random()
    if depth > 4 or kind < 0.7:
        return [draw.choice(["string", "number", "true", "false", "null"])]
    opening, key, closing = ("{", ["string", ":"], "}") if kind < 0.87 else ("[", [], "]")
    members = [[",", *key, *value(draw, depth + 1)] for _ in range(draw.randrange(6))]
    return [opening, *[token for member in members for token in member][1:], closing]


def text(length: int) -> str:
    """One array of random values, with about this many tokens."""
    draw = random.Random(1)
    tokens = ["[", *value(draw, 0)]
    while len(tokens) < length:
        tokens += [",", *value(draw, 0)]
    return " ".join([*tokens, "]"])


def main(rounds: int, folder: Path) -> None:
    grammar, short, long = folder / "grammar", folder / "short", folder / "long"
    short.write_text(text(100_000))
    long.write_text(text(1_000_000))
    parse: list[str | Path] = [SORITES, "parse", "earley", "--threads", "1", "--model", grammar]
    marpa: list[str | Path] = [shutil.which("perl") or "perl", "-e", MARPA, grammar, short]
    print("recursion\tseconds\tagainst Marpa\tpeak MB\tMarpa's\tten times the tokens")
    for name, lists in LISTS.items():
        grammar.write_text(GRAMMAR + lists)
        runs = [
            (measure([*parse, short]), measure(marpa), measure([*parse, long]).seconds)
            for _ in range(rounds)
        ]
        assert all(own.output.startswith("0.000000000\t(value") for own, _, _ in runs)
        rows = [
            (
                own.seconds,
                own.seconds / peer.seconds,
                own.megabytes,
                peer.megabytes,
                longer / own.seconds,
            )
            for own, peer, longer in runs
        ]
        print(name, *(f"{statistics.median(it):.2f}" for it in zip(*rows, strict=True)), sep="\t")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(int(sys.argv[1]) if sys.argv[1:] else 5, Path(temporary))
