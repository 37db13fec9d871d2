"""Random FlatZinc files of one constraint, and their solutions by the checker's meanings."""

import itertools
from random import Random

from cparena.backends.formats import parse_flatzinc
from cparena.backends.formats.flatzinc.document import Variable
from cparena.backends.formats.flatzinc.signatures import SIGNATURES
from cparena.models.flatzinc.meanings import MEANINGS


def random_file(name, seed):
    rng, lines = Random(f"{name} {seed}"), []
    length = rng.choice([0, 1, 2, 2, 3, 3])
    is_global = name.startswith("cparena")

    def number():
        return rng.randint(0, 3) if is_global and rng.random() < 0.9 else rng.randint(-4, 4)

    def term(kind):
        earlier = [line.split()[-3] for line in lines if ("bool" in line) == (kind == "b")]
        if kind == "s":
            low = number()
            return rng.choice([f"{low}..{low + number()}", f"{{{number()},{number()}}}", "{}"])
        if kind == "i" or (kind == "v" and (rng.random() < 0.15 or len(lines) > 4)):
            return str(number())
        if kind == "b" and rng.random() < 0.15:
            return rng.choice(["true", "false"])
        if earlier and rng.random() < 0.1:
            return rng.choice(earlier)
        values = ",".join(map(str, sorted({number() for _ in range(6)})))
        lines.append(
            f"var {'bool' if kind == 'b' else '{' + values + '}'}: x{len(lines)} :: output_var;"
        )
        return lines[-1].split()[-3]

    arguments = [
        f"[{','.join(term(kind.lower()) for _ in range(length))}]" if kind.isupper() else term(kind)
        for kind in SIGNATURES[name]
    ]
    if name == "cparena_regular":
        moves = [rng.randint(0, 2) for _ in range(6)]
        arguments[1:5] = ["2", "3", str(moves), str(rng.randint(1, 2))]
    elif name == "cparena_table":
        arguments[1] = str([number() for _ in range(length * rng.randint(0, 12))])
    return "\n".join([*lines, f"constraint {name}({','.join(arguments)});", "solve satisfy;\n"])


def true_solutions(text):
    document = parse_flatzinc(text)
    [call] = document.constraints

    def value(term, row):
        if type(term) is list:
            return [value(entry, row) for entry in term]
        return row[term.number] if type(term) is Variable else term

    rows = itertools.product(*(x.domain for x in document.variables))
    return {row for row in rows if MEANINGS[call.name](*value(list(call.arguments), row))}
