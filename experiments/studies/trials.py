"""A tuning's trials as ordinary runs, and what it must remember to resume."""

from __future__ import annotations

import copy
import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from cparena.backends import OptionError
from cparena.backends.files import write_whole
from cparena.experiments.console import warn
from cparena.experiments.harness.config import ConfigFile, Entry, setting_label
from cparena.experiments.harness.entrants.command import Command, placeholders
from cparena.experiments.harness.grid import run_grid
from cparena.experiments.harness.methods import blaming, find_methods
from cparena.experiments.harness.plan import Plan, load_problem, make_plan
from cparena.experiments.harness.resuming import Policy
from cparena.experiments.harness.spec import RunSpec
from cparena.experiments.storage.digests import digest
from cparena.experiments.studies.setups import Setup
from cparena.models import HEURISTIC, InputError
from cparena.models.problem import option_parameters

Setting = dict[str, Any]
TEST = "test"  # the subfolder for the instances that are kept aside
_SIDES = ("model", "backend")


@dataclass
class Diary:
    """`tuning.json`. An instance stays on its side, and a trial in its place."""

    file: Path
    held_out: dict[str, bool] = field(default_factory=dict)  # by the digest of the instance
    tried: list[Setting] = field(default_factory=list)
    judged: list[Any] = field(default_factory=list)
    split_by: list[float] = field(default_factory=list)  # the first share and seed

    @classmethod
    def open(cls, folder: Path) -> Diary:
        file = folder / "tuning.json"
        try:
            return cls(file, **json.loads(file.read_bytes())) if file.exists() else cls(file)
        except (ValueError, TypeError):
            raise InputError(f"{file}: it is damaged, or was not written by cparena") from None

    def add(self, part: str, entry: Any) -> None:
        if entry not in getattr(self, part):
            getattr(self, part).append(entry)
            self.file.parent.mkdir(parents=True, exist_ok=True)
            content = {key: own for key, own in asdict(self).items() if key != "file"}
            write_whole(self.file, json.dumps(content, indent=1) + "\n")

    def split(
        self, instances: Mapping[str, RunSpec], share: float, seed: int
    ) -> tuple[set[str], set[str]]:
        """The names to search on, and those kept aside: the same share of each family.

        Files with the same content go to the same side.
        """
        self.split_by = self.split_by or [share, seed]
        if self.split_by != [share, seed]:
            warn(f"The split in {self.file} stands. For another, use a new folder.")
        families: dict[str, list[str]] = defaultdict(list)
        for name in sorted(instances, key=lambda own: digest([seed, own])):
            families[instances[name].labels["family"]].append(instances[name].instance_hash)
        order = list(dict.fromkeys(own for name in sorted(families) for own in families[name]))
        if len(order) < 2:
            raise OptionError("it needs two instances at least: to search on, and to keep aside")
        known = [self.held_out[own] for own in order if own in self.held_out]
        count, aside = len(known), sum(known)
        share = min(max(share, 1 / len(order)), 1 - 1 / len(order))
        for own in (own for own in order if own not in self.held_out):
            count += 1
            self.held_out[own] = aside + 0.5 <= share * count
            aside += self.held_out[own]
        kept = {name for name, own in instances.items() if self.held_out[own.instance_hash]}
        if not 0 < len(kept) < len(instances):
            raise OptionError(f"{self.file} has all these instances on one side: use a new folder")
        return instances.keys() - kept, kept


class Variants:
    """One model on one backend, under other options. `samples` are tried for slips, but not run."""

    def __init__(
        self,
        setup: Setup,
        samples: Sequence[Setting],
        jobs: int,
        scheduler: str | None,
        policy: Policy,
    ) -> None:
        file = setup.file
        self._setup, self._jobs, self._scheduler, self._policy = setup, jobs, scheduler, policy
        self._entries = [*file.config.models, *(file.config.backends or [Entry(name=HEURISTIC)])]
        if len(self._entries) != 2 or any(len([*own.settings()]) > 1 for own in self._entries):
            raise file.error("tune", "it takes one model on one backend, and no `sweep`")
        problem, _ = load_problem(file, setup.supplied)
        model, given = self._entries[0], next(self._entries[0].settings())[1]
        with blaming(file, "models"):
            if model.name in problem.formulations and "mzn" not in given:
                parameters = option_parameters(problem.formulation(model.name))
                self._of_model = set(parameters)
                required = {key for key, own in parameters.items() if own.default is own.empty}
            elif "run" in given:
                self._of_model = required = placeholders(Command(given["run"]).words)
                for name in samples[0]:
                    if self._owner(name)[0]:
                        raise OptionError(
                            f"the command has no option {name!r}: it lacks {{{name}}}"
                        )
            else:
                self._of_model, required = {"free"}, set()
        # An option that has no default of its own gets the first value of its space.
        self._defaults = {
            name: value
            for name, value in samples[0].items()
            if (own := self._owner(name))[0] == 0 and own[1] in required - given.keys()
        }
        for sample in samples:
            self._check(sample, problem)
        self._later = policy
        self._plans: dict[str, Plan] = {}
        self.instances = {spec.instance: spec for spec in self._plan(self._defaults).runs}

    def _owner(self, name: str) -> tuple[int, str]:
        """0 for the model and 1 for the backend, which `model.` or `backend.` may also say."""
        side, _, rest = name.partition(".")
        if side in _SIDES and rest:
            return _SIDES.index(side), rest
        key = name if name in self._of_model else name.lower()
        return (0, key) if key in self._of_model else (1, name)

    def _file(self, setting: Setting, label: str = "") -> ConfigFile:
        entries, changes = [], list[Setting]([{}, {}])
        for name, value in setting.items():
            side, key = self._owner(name)
            changes[side][key] = value
        for entry, own in zip(self._entries, changes, strict=True):
            old, options = next(entry.settings())
            new = f"{old} {label}" if label and own else setting_label(old, own)
            entries.append(Entry(name=entry.name, label=new, **options | own))
        file = copy.copy(self._setup.file)
        file.config = file.config.model_copy(
            update={"models": entries[:1], "backends": entries[1:]}
        )
        return file

    def _check(self, setting: Setting, problem: Any) -> None:
        [method] = find_methods(self._file(setting), problem, [])
        for name in setting if method.backend.name == HEURISTIC else ():
            if self._owner(name)[0]:
                raise self._setup.file.error("tune", f"the model has no option {name!r}")

    def _plan(self, setting: Setting, label: str = "") -> Plan:
        if (key := json.dumps([setting, label])) not in self._plans:
            setup = self._setup._replace(file=self._file(setting, label))
            self._plans[key] = make_plan(*setup, self._policy.keep_stored)
        return self._plans[key]

    def run(self, settings: Sequence[Setting], names: Collection[str], out: Path) -> pd.DataFrame:
        """The runs of these settings on these instances, with its place in the list as `trial`."""
        plans = list(map(self._plan, settings))
        policy, self._later = self._later, replace(self._policy, retry=False)  # only once
        return self._run(plans, names, out, policy) if plans else pd.DataFrame()

    def test(self, best: Setting, names: Collection[str], out: Path) -> pd.DataFrame:
        """`trial` is 0 for the defaults, and 1 for the best."""
        plans = [self._plan(self._defaults, "default"), self._plan(best)]
        return self._run(plans, names, out, self._policy)

    def _run(
        self, plans: list[Plan], names: Collection[str], out: Path, policy: Policy
    ) -> pd.DataFrame:
        grid = plans[-1].runs[0].grid
        parts = [[replace(x, grid=grid) for x in own.runs if x.instance in names] for own in plans]
        plan = replace(plans[-1], runs=[spec for own in parts for spec in own], notes=[])
        runs = run_grid(plan, out, self._jobs, self._scheduler, policy, is_quiet=True)
        return runs.assign(trial=[k for k, own in enumerate(parts) for _ in own])  # in its order
