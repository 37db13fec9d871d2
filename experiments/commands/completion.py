"""The names that the shell offers. Each function imports only when Tab is pressed."""

import typer


def problems() -> list[str]:
    from cparena.models import problem_names

    return problem_names()


def models(context: typer.Context) -> list[str]:
    """Those of the problem on the line."""
    from cparena.models import get_problem

    named = [word for word in [context.params.get("problem"), *context.args] if word in problems()]
    return list(get_problem(named[0]).formulations) if named else []


def backends() -> list[str]:
    from cparena.backends import known_backends

    return list(known_backends())
