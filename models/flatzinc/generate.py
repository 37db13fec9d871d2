"""Random FlatZinc that has a solution."""

from random import Random

from cparena.backends import OptionError


def generate(seed: int, *, constraints: int = 30, optimize: bool = False) -> str:
    """Linear rows of three terms, reified comparisons and clauses, in equal parts."""
    if not 3 <= constraints <= 3_000_000:
        raise OptionError(f"it takes 3 to 3,000,000 constraints, not {constraints}")
    rng, third = Random(seed), constraints // 3
    values = [rng.randint(0, 20) for _ in range(max(third, 3))]
    lines = [f"var 0..20: x{k}{' :: output_var' * (k < 10)};" for k in range(len(values))]
    lines += [f"var bool: b{k};" for k in range(third)]
    truths = []
    for k in range(third):
        a, b = rng.sample(range(len(values)), 2)
        lines.append(f"constraint int_le_reif(x{a},x{b},b{k});")
        truths.append(values[a] <= values[b])
    for _ in range(third):
        true, *others = rng.choices(range(third), k=3)
        sides = [true, others[0]], [others[1]]
        lists = (",".join(f"b{k}" for k in side) for side in sides[:: 1 if truths[true] else -1])
        lines.append("constraint bool_clause([{}],[{}]);".format(*lists))
    for _ in range(constraints - 2 * third):
        places, weights = rng.sample(range(len(values)), 3), rng.choices([-3, -2, -1, 1, 2, 3], k=3)
        bound = sum(w * values[k] for w, k in zip(weights, places, strict=True)) + rng.randint(0, 9)
        lines.append(
            "constraint int_lin_le([{},{},{}],[x{},x{},x{}],{});".format(*weights, *places, bound)
        )
    return "\n".join([*lines, "solve maximize x0;" if optimize else "solve satisfy;", ""])
