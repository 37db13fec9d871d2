import json
import re
from dataclasses import asdict

import pytest

from cparena.backends.formats import Sources
from cparena.experiments.commands.script import CONFIGS
from cparena.experiments.harness.config import ConfigFile
from cparena.experiments.harness.grid import describe_cost
from cparena.experiments.harness.plan import make_plan
from cparena.models import InputError, Source
from cparena.models.robot.generate import generate
from tests.support import CASES


def plan(path):
    return make_plan(ConfigFile(path))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time_limit": None, "timelimit": 3}, "line 5: timelimit: .*Did you mean 'time_limit'"),
        ({"time_limit": None}, "time_limit: this key is missing"),
        ({"time_limit": -1}, "line 4: time_limit: input should be greater than 0"),
        ({"time_limit": "nan"}, "line 4: time_limit"),
        ({"problem": '"robots"'}, "line 1: problem: .*Did you mean 'robot'"),
        ({"models": '["flow", "automata"]'}, r"line 2: models\[1\]: .*Did you mean 'automaton'"),
        ({"models": '[{ name = "flow", direct = true }]'}, "Did you mean 'directed'"),
        ({"backends": '[{ name = "cpsat", linearisation_level = 2 }]'}, "'linearization_level'"),
        ({"backends": '["native", "native"]'}, "occurs twice"),
        ({"backends": "[3]"}, r"backends\[0\]: it must be a name"),
        ({"seeds": '["a"]'}, r"seeds\[0\]"),
        ({"generate": "{ waist = 3 }"}, "Did you mean 'waste'"),
        ({"generate": None}, "give file patterns"),
        ({"instances": '["arenas/*.json"]'}, "no file matches 'arenas/"),
        ({"instances": '["grid.toml"]'}, "grid.toml, line 1: not a robot instance"),
        ({"plugins": '["grid.toml"]'}, "grid.toml, line 5: SyntaxError"),
        ({"seeds": "[1,,"}, "line 6: not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_key(config, changes, message):
    with pytest.raises(InputError, match=message):
        plan(config(**changes))


def test_the_grid_is_the_product_and_a_dry_run_bounds_its_time(config):
    grid = plan(config(models='["flow", "automaton"]', seeds="[0, 1, 2]", time_limit=8))
    assert len({run.key for run in grid.runs}) == 12
    assert "12 runs" in describe_cost(grid, None, 2) and "0:01:00" in describe_cost(grid, None, 2)


def test_the_key_covers_content_options_and_limits(config, tmp_path):
    def key(seed=0, **changes):
        (tmp_path / "a.json").write_text(generate(seed, waste=2, collectors=1))
        [run] = plan(config(generate=None, instances='["a.json"]', **changes)).runs
        return run.key

    assert key() == key()
    changed = [
        key(), key(seed=1), key(time_limit=5), key(memory_limit_mb=99),
        key(read="{ capacity = 1 }"),
        key(models='[{ name = "automaton", implied = false }]'),
        key(backends='[{ name = "native", cuts = "outside" }]'),
    ]  # fmt: skip
    assert len(set(changed)) == len(changed)


def test_instance_names_are_unique_and_read_as_text(config, tmp_path):
    for name in ("x/a.json", "y/a.json", "x/007.json", "x/NA.json", "x/60-01.json", "x/b.json"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(generate(0, waste=1, collectors=1))
    names = {run.instance for run in plan(config(generate=None, instances='"**/*.json"')).runs}
    assert names == {"x/a.json", "y/a.json", "007.json", "NA.json", "60-01.json", "b"}


OURS = sorted(CONFIGS.glob("*/*.toml"))


SUPPLIED = ("minizinc_arena", "challenge", "learning_speed")  # their scripts give the instances


@pytest.mark.parametrize("path", OURS, ids=lambda path: path.stem)
def test_our_own_configs_are_valid(path, data):
    for preset in {"default", *re.findall(r"presets\.(\w+)", path.read_text())}:
        for file in ConfigFile.parts(path, preset).values():
            for pattern in file.config.instances:
                _ = data / pattern.split("/")[1]
            text = "solve satisfy;"
            if file.config.problem == "own-library":
                text = json.dumps(asdict(Sources.open(CASES / "either.mzn")))
            supplied = {"one": Source("one", text)}
            assert make_plan(file, (), supplied if path.stem in SUPPLIED else None).runs


PRESETS = """
problem = "robot"
models = ["automaton"]
backends = ["native"]
time_limit = 5
generate = { waste = 3, collectors = 1, count = 2 }
[presets.long]
time_limit = 50
generate = { count = 3 }
[parts.small]
[parts.files]
instances = ["a.json"]
[parts.files.presets.long]
skip = true
"""


def test_a_preset_and_a_part_replace_only_what_they_name(tmp_path):
    (path := tmp_path / "grid.toml").write_text(PRESETS)
    usual, long = (ConfigFile.parts(path, preset) for preset in ("default", "long"))
    assert (usual["files"].config.generate, usual["files"].config.time_limit) == ([], 5)
    assert list(long) == ["small"] and long["small"].config.time_limit == 50
    assert long["small"].config.generate == [{"waste": 3, "collectors": 1, "count": 3}]
    with pytest.raises(InputError, match="Did you mean 'long'"):
        ConfigFile.parts(path, "lomg")
    path.write_text(PRESETS.replace("parts.small", 'parts."../up"'))
    with pytest.raises(InputError, match="plain word"):
        ConfigFile.parts(path)


@pytest.mark.parametrize("spelling", ['["native"]', '["heuristic", "native"]'])
def test_a_heuristic_is_no_run_of_the_native_engine(config, spelling):
    runs = plan(config(models='["automaton", "ruin-recreate"]', backends=spelling)).runs
    pairs = [(run.model.label, run.backend.label) for run in runs]
    assert pairs == [("automaton", "native"), ("ruin-recreate", "heuristic")] * 2
