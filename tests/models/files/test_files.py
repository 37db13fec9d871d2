"""Every format as people save it, and as it breaks."""

import itertools
import json
import random
import re
import tracemalloc

import pytest

from cparena.backends.formats import Document
from cparena.experiments.harness.config import ConfigFile
from cparena.models import InputError, Source, Violation, get_problem, problem_names, solve_instance
from cparena.models.files import JsonDocument
from tests.support import TINY, tiny_text

TSP = "NAME : café\nTYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
TSP += "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\nEOF\n"
CSV = "kind,x,y\nstart,0,0\nwaste,1.5,2\ncollector,3,4\n"
CONFIG = 'problem = "robot"  # café\nmodels = ["flow"]\nbackends = ["native"]\n'
CONFIG += "time_limit = 5\n[generate]\nwaste = 3\n"
SAMPLES = {name: (name, tiny_text(name), {}) for name in TINY} | {
    "tsplib": ("robot", TSP, {}),
    "csv": ("robot", CSV, {"capacity": 2}),
}
FOLDERS = {
    "tsplib": "robot",
    "nsplib": "nurses",
    "cars": "cars",
    "rostering": "rostering",
    "darp": "darp",
    "ptp": "ptp",
}


def keys_in(case, text):
    """Of JSON, TOML, TSPLIB, sections and a CSV header. The ids in a roster are no keys."""
    keys = r'"(?!P\d)\w+"(?=\s*:)|^\w+(?= *[=:])|^\w*SECTION\w*|^kind,x,y|^\[generate\]'
    return re.sub(keys, lambda found: case(found[0]), text, flags=re.MULTILINE)


def legacy(text):
    return text.encode("cp1252", "ignore")


RESAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": legacy,
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "upper case": lambda text: keys_in(str.upper, text).encode(),
    "lower case": lambda text: keys_in(str.lower, text).encode(),
}


@pytest.fixture(scope="module")
def solutions():
    found = {}
    for name in TINY:
        problem = get_problem(name)
        instance = problem.read(Source(name, tiny_text(name)))
        found[name] = solve_instance(
            problem, instance, *problem.choose(instance, None, None)
        ).solution
    return found


def read_solution(name, source):
    document, read = JsonDocument.parse(source), get_problem(name).read_solution
    if read is None:  # any object is handed to the checker
        return document.members() and json.loads(source.text)
    return read(document)


def content(instance):
    """A FlatZinc document also keeps its text and the places in it, for messages."""
    if isinstance(instance, Document):
        return repr([(c.name, c.arguments) for c in instance.constraints]), [*instance.outputs]
    return instance


def test_every_problem_has_a_sample():
    assert set(TINY) == set(problem_names())


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_file_gives_the_same_result(form, solutions, tmp_path):
    path = tmp_path / "données de test é.txt"
    for name, text, options in SAMPLES.values():
        path.write_bytes(RESAVED[form](text))
        problem = get_problem(name)
        clean = problem.read(Source(name, text), **options)
        assert content(problem.load(path, **options)) == content(clean)
    for name, solution in solutions.items():
        if name == "flatzinc" and "case" in form:  # its names differ by their case
            continue
        path.write_bytes(RESAVED[form](json.dumps(solution, indent=1)))
        assert read_solution(name, Source.open(path)) == solution
    path.write_text(CONFIG, encoding="utf-8")
    clean = ConfigFile(path).config
    path.write_bytes(RESAVED[form](CONFIG))
    assert ConfigFile(path).config == clean


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_benchmark_file_is_read_also_when_resaved(data, folder):
    """Each file in one form, so that each form meets several files."""
    problem, forms = get_problem(FOLDERS[folder]), itertools.cycle(RESAVED.values())
    paths = [path for path in sorted((data / folder).rglob("*.*")) if path.suffix != ".csv"]
    paths = [path for path in paths if path.parent.name not in ("solutions", "as-published")]
    assert len(paths) > 20
    for path, form in zip(paths, forms, strict=False):
        source = Source.open(path)
        assert problem.read(Source.decode(path.name, form(source.text))) == problem.read(source), (
            path
        )


def test_csplibs_car_file_works_as_published(data):
    cars, published = get_problem("cars"), data / "cars/as-published/data.txt"
    singles = list((data / "cars").glob("*.txt"))
    assert len(singles) == 79
    for path in singles:
        assert cars.load(published, instance=path.stem) == cars.load(path)
    assert cars.load(published, instance="16/81") == cars.load(published, instance="16-81")
    with pytest.raises(InputError, match="79 instances: pick one with --instance"):
        cars.load(published)


def mutated(text, rng):
    words = [found.span() for found in re.finditer(r'[\w.-]+|"[^"]*"|\S', text)]
    lines = text.splitlines(keepends=True)
    odd = [
        "",
        "-1",
        "0",
        "1",
        "1.5",
        "NaN",
        "1e999",
        "1000000000",
        "9" * 5000,
        "x",
        "null",
        "[]",
        "{}",
        "true",
        '""',
        "é",
        ",",
        "\n",
        "1e-320",
    ]
    match rng.randrange(6):
        case 0:
            return text[: rng.randrange(len(text))]
        case 1:
            lines.insert(rng.randrange(len(lines)), rng.choice(lines))
            return "".join(lines)
        case 2:
            del lines[rng.randrange(len(lines))]
            return "".join(lines)
    first, last = rng.choice(words)
    return text[:first] + rng.choice([*odd, text[slice(*rng.choice(words))]]) + text[last:]


def assert_located(error):
    assert re.fullmatch(r"file, line \d+: [^\n]+", str(error)), error


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_mutated_instance_is_read_or_gets_one_located_error(sample):
    name, text, options = SAMPLES[sample]
    problem, rng, refused = get_problem(name), random.Random(sample), 0
    for _ in range(1500):
        try:
            instance = problem.read(Source("file", mutated(text, rng)), **options)
        except InputError as error:
            assert_located(error)
            refused += 1
        else:
            assert problem.choose(instance, None, None)[0] in problem.formulations
    assert 300 < refused < 1500


@pytest.mark.parametrize("name", TINY)
def test_a_mutated_solution_is_judged_or_gets_one_located_error(name, solutions):
    problem, rng, rejected = get_problem(name), random.Random(name), 0
    instance, text = (
        problem.read(Source(name, tiny_text(name))),
        json.dumps(solutions[name], indent=1),
    )
    for _ in range(1000):
        try:
            problem.check(instance, read_solution(name, Source("file", mutated(text, rng))))
        except InputError as error:
            assert_located(error)
        except Violation:
            rejected += 1
    assert rejected


def test_a_mutated_config_is_read_or_gets_one_located_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, refused = random.Random(0), 0
    for _ in range(500):
        (tmp_path / "file").write_text(mutated(CONFIG, rng), encoding="utf-8")
        try:
            ConfigFile("file")
        except InputError as error:
            assert_located(error)
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(("name", "other"), list(itertools.permutations(TINY, 2)))
def test_a_file_of_another_problem_is_refused(name, other):
    with pytest.raises(InputError) as refusal:
        get_problem(name).read(Source("file", tiny_text(other)))
    assert_located(refusal.value)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("robot", TSP.replace("DIMENSION : 3", "DIMENSION : 1000000000")),
        ("robot", "[" * 1_000_000),
        ("nurses", "1000000000 1000000000 4\n"),
        ("cars", "1000000000 5 1000000000\n"),
        ("bibd", '{"v": 1000000000, "b": 1000000000, "r": 1, "k": 1, "lambda": 1}'),
        ("rostering", re.sub(r"\d+", "1000000000", tiny_text("rostering"), count=1)),
        ("darp", "1 1000000000 480 3 30\n"),
        ("ptp", '{"places":' * 100_000),
    ],
    ids=lambda value: value[:9],
)
def test_a_claim_past_the_limits_is_refused_without_allocating_it(name, text):
    problem = get_problem(name)
    tracemalloc.start()
    with pytest.raises(InputError) as refusal:
        problem.read(Source("file", text))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_located(refusal.value)
    assert peak < 10 * 2**20
