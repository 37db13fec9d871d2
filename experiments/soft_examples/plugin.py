"""Registers the three problems, for a config's `plugins`."""

from cparena.experiments.soft_examples import duties, patterns, teams, wishes
from cparena.models import Problem, register_problem

for name, summary, module in (
    ("duties", "the fewest pairs of people that share a duty", duties),
    ("patterns", "the fewest days that break a healthy pattern of shifts", patterns),
    ("teams", "the fewest doctors without a nurse", teams),
):
    check, models = wishes.checker(module.cost), {"soft": module.model}
    register_problem(Problem(name, summary, wishes.read, check, models, generate=wishes.generate))
