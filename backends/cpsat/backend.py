"""OR-Tools CP-SAT."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any, ClassVar

from ortools.sat.python import cp_model

from backends.constraints import (
    Abs,
    AllDifferent,
    Circuit,
    Clause,
    Constraint,
    Diagram,
    Element,
    Implies,
    Linear,
    Regular,
    Soft,
    Table,
    ValueEncoding,
)
from backends.cpsat import parameters
from backends.modelling.errors import OptionError, Unsupported
from backends.modelling.expressions import IntVar, Literal
from backends.modelling.search import Phase
from backends.solving.backend import Backend, Limits, Solutions, Task
from backends.solving.workers import Send, in_thread

_SELECTIONS = {"input-order": cp_model.CHOOSE_FIRST, "first-fail": cp_model.CHOOSE_MIN_DOMAIN_SIZE}
_VALUE_ORDERS = {
    "min": cp_model.SELECT_MIN_VALUE,
    "max": cp_model.SELECT_MAX_VALUE,
    "split": cp_model.SELECT_LOWER_HALF,
}
_MAX_UNROLLING = 20_000_000
_TUNED = {"linearization_level": 2}


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, send: Send, count: int) -> None:
        super().__init__()
        self._send = send
        self._count = count

    def on_solution_callback(self) -> None:
        self._send(list(self.response_proto.solution)[: self._count])


class CpSat(Backend):
    """Takes any scalar field of `SatParameters` as an option."""

    # It compares objective and bound as doubles, which are exact up to here.
    limits = Limits(value=2**52, coefficient=2**52, activity=2**52)
    defaults: ClassVar = {**parameters.DEFAULTS, **_TUNED, "follow_search": False}
    choices: ClassVar = parameters.CHOICES
    takes_fixings = True

    def __init__(self, task: Task, options: Mapping[str, Any]) -> None:
        super().__init__(task, options)
        self.parameters = {**_TUNED, **options}
        self.parameters.pop("follow_search", None)
        self.model = cp_model.CpModel()
        self.variables: dict[IntVar, cp_model.IntVar] = {}
        self.followed = {"start", "callback"}
        self.unsound = parameters.unsound_reason(self.parameters)
        self._widest = 0  # the span of any variable or sum

    def accepts(self, constraint: Constraint) -> bool:
        if isinstance(constraint, Diagram):  # it reads every transition at every position
            return len(constraint.xs) * sum(map(len, constraint.layers)) <= _MAX_UNROLLING
        if isinstance(constraint, Circuit):  # it takes one way to skip each node
            skips = [tail for tail, head, _ in constraint.arcs if tail == head]
            return len(set(skips)) == len(skips)
        return type(constraint) in (
            Abs, AllDifferent, Clause, Element, Implies, Linear, Regular, Table, ValueEncoding,
        )  # fmt: skip

    def prefers_linear(self, constraint: Constraint) -> bool:
        return isinstance(constraint, Soft)

    def add_variable(self, x: IntVar) -> None:
        self._widest = max(self._widest, x.high - x.low)
        if x.has_holes:
            domain = cp_model.Domain.from_values(x.domain)
            self.variables[x] = self.model.new_int_var_from_domain(domain, "")
        else:
            self.variables[x] = self.model.new_int_var(x.low, x.high, "")

    def add_constraint(self, constraint: Constraint) -> None:
        model, own = self.model, self.variables
        match constraint:
            case Linear():
                self._linear(constraint)
            case Implies():
                conditions = self._literals(constraint.conditions)
                self._linear(constraint.consequence).only_enforce_if(conditions)
            case Clause():
                model.add_bool_or(self._literals(constraint.literals))
            case ValueEncoding():
                for value, flag in constraint.pairs():
                    model.add(own[constraint.x] == value).only_enforce_if(own[flag])
                    model.add(own[constraint.x] != value).only_enforce_if(~own[flag])
            case Abs():
                model.add_abs_equality(own[constraint.magnitude], own[constraint.x])
            case AllDifferent():
                model.add_all_different([own[x] for x in constraint.xs])
            case Circuit():
                self._circuit(constraint)
            case Element():
                # A constant index would wrap round if it were negative.
                model.add_linear_constraint(own[constraint.index], 0, len(constraint.array) - 1)
                entries = [own[x] for x in constraint.array]
                model.add_element(own[constraint.index], entries, own[constraint.value])
            case Table():
                model.add_allowed_assignments([own[x] for x in constraint.xs], constraint.rows)
            case Diagram():
                moves, first = [], 0
                for layer in constraint.layers:
                    after = first + 1 + max(source for source, _, _ in layer)
                    moves += [(first + source, v, after + target) for source, v, target in layer]
                    first = after
                finals = sorted({first + target for _, _, target in constraint.layers[-1]})
                model.add_automaton([own[x] for x in constraint.xs], 0, finals, moves)
            case Regular():
                dfa = constraint.dfa
                moves = [(s, v, t) for s, row in enumerate(dfa.moves) for v, t in row.items()]
                model.add_automaton([own[x] for x in constraint.xs], 0, sorted(dfa.finals), moves)

    def _circuit(self, circuit: Circuit) -> None:
        literals = self._literals(literal for _, _, literal in circuit.arcs)
        arcs = [(a, b, x) for (a, b, _), x in zip(circuit.arcs, literals, strict=True)]
        self.model.add_circuit(arcs)
        moves = [~x for a, b, x in arcs if a != b]
        for a, b, skipped in arcs:
            if a == b == circuit.root:
                self.model.add_bool_and(moves).only_enforce_if(skipped)

    def _sum(self, terms: Mapping[IntVar, int]) -> cp_model.LinearExpr:
        variables = [self.variables[x] for x in terms]
        span = sum([abs(weight) * (x.high - x.low) for x, weight in terms.items()])
        self._widest = max(self._widest, span)
        return cp_model.LinearExpr.weighted_sum(variables, list(terms.values()))

    def _linear(self, linear: Linear) -> cp_model.Constraint:
        low = cp_model.INT_MIN if linear.relation == "<=" else linear.bound
        allowed = cp_model.Domain(low, linear.bound)
        if linear.relation == "!=":
            allowed = allowed.complement()
        return self.model.add_linear_expression_in_domain(self._sum(linear.terms), allowed)

    def _literals(self, literals: Iterable[Literal]) -> list[Any]:
        own = self.variables
        return [own[lit.variable] if lit.value else ~own[lit.variable] for lit in literals]

    def search(self) -> Solutions:
        if self.task.objective is not None:
            self.model.minimize(self._sum(self.task.objective))
        self.model.proto.clear_solution_hint()
        hint = self.model.proto.solution_hint
        hint.vars.extend([self.variables[x].index for x in self.task.start])
        hint.values.extend(list(self.task.start.values()))
        return self._run({})

    def enumerate(self, over: Sequence[IntVar]) -> Solutions | None:
        """CP-SAT tells solutions apart by every variable, so others would repeat them."""
        if len(over) < len(self.task.variables) or len(self.variables) > len(over):
            return None
        return self._run(parameters.ENUMERATING)

    def _fixed_search(self) -> dict[str, Any]:
        strategy = self.task.strategy
        if not self.options["follow_search"] or strategy is None:
            return {}
        phases = [
            phase
            for phase in strategy.phases
            if isinstance(phase, Phase)
            and phase.select in _SELECTIONS
            and phase.value in _VALUE_ORDERS
        ]
        if len(phases) < len(strategy.phases):
            return {}
        if "search" not in self.followed:
            self.followed.add("search")
            for phase in phases:
                xs = [self.variables[x] for x in phase.variables]
                self.model.add_decision_strategy(
                    xs, _SELECTIONS[phase.select], _VALUE_ORDERS[phase.value]
                )
        return {"search_branching": "FIXED_SEARCH", "keep_all_feasible_solutions_in_presolve": True}

    def _run(self, extra: Mapping[str, Any]) -> Solutions:
        task = self.task
        solver = cp_model.CpSolver()
        settings = {
            "max_time_in_seconds": min(task.deadline.remaining, 1e9),
            "num_workers": task.threads,
            "random_seed": task.seed,
            "catch_sigint_signal": False,
            **self._fixed_search(),
            **self.parameters,
            **extra,
            **(parameters.AVOIDING_OVERFLOW if self._widest >= parameters.OVERFLOW_FROM else {}),
        }
        if not solver.parameters.parse_text_format(
            " ".join(f"{k}:{v}" for k, v in settings.items())
        ):
            raise OptionError(f"CP-SAT does not take the parameters {self.parameters}")

        model = self.model.clone() if task.fixed else self.model
        for x, value in task.fixed.items():
            domain = model.proto.variables[self.variables[x].index].domain
            domain.clear()
            domain.extend([value, value])

        def work(send: Send) -> None:
            status = solver.solve(model, _Listener(send, len(task.variables)))
            if status == cp_model.MODEL_INVALID:
                raise Unsupported(f"CP-SAT refuses the model: {solver.solution_info()}")
            # Counted here, since the caller may stop listening at the first solution.
            self.tally(nodes=solver.num_branches, failures=solver.num_conflicts)
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and task.objective is not None:
                # `best_objective_bound` is a double, and can be off by more than its rounding.
                self.bound = solver.response_proto.inner_objective_lower_bound
            send(status in (cp_model.OPTIMAL, cp_model.INFEASIBLE))

        with closing(in_thread(work, solver.stop_search, task.deadline)) as messages:
            for message in messages:
                if isinstance(message, bool):
                    return message
                yield message
        return False
