"""A certificate that is cut short, garbled or oversized gets a clear refusal."""

import re
import textwrap
from pathlib import Path
from random import Random

import pytest

import cparena as cp
from cparena.backends import checker
from cparena.backends.checker import checking, reading
from tests.backends.certificates.support import (
    FEATURES,
    certified,
    lines_of,
    place_of,
    puzzle,
    sealed,
    sealed_bytes,
)
from tests.backends.certificates.test_forgeries import small
from tests.support import ROOT, python, slow

pytestmark = pytest.mark.usefixtures("eager")
ODD = [
    b"-1", b"0", b"1", b"2", b"99999", b"4611686018427387904", b"-4611686018427387904",
    b"9223372036854775807", b"1" * 30, b"1" * 5000, b"1.5", b"NaN", b"null", b"true", b'"x"', b"[]",
    b"[[]]", b"{}", b"[" * 5000, b"\xff", b"\0", b"\n", b"",
]  # fmt: skip


def test_any_cut_or_changed_byte_is_refused(path):
    small(path)
    whole = path.read_bytes()
    for place in range(len(whole)):
        for text in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            path.write_bytes(text)
            with pytest.raises(cp.CertificateError, match=r"not a certificate|cut short|damaged"):
                cp.check_certificate(path)


def test_changed_line_ends_are_named(path):
    small(path)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    with pytest.raises(cp.CertificateError, match="line ends"):
        cp.check_certificate(path)


@pytest.mark.parametrize("seeds", [range(4), slow(range(4, 120))], ids=str)
def test_garbage_under_a_fitting_checksum_is_refused_or_proves_nothing_false(seeds, path):
    for seed in seeds:
        rng = Random(seed)
        m = puzzle(seed, list(FEATURES)[seed % len(FEATURES)])
        _, true = certified(m, path, "sat" if seed % 20 == 3 else "native")
        genuine = path.read_bytes().splitlines(keepends=True)[:-1]
        kinds = {re.match(rb'\["\w+|\D|', line)[0]: k for k, line in enumerate(genuine)}
        for _ in range(60):
            lines = list(genuine)
            place = rng.choice([*kinds.values(), rng.randrange(len(lines))])
            if rng.random() < 0.15:
                lines.insert(rng.randrange(1, len(lines)), lines.pop(place))
            else:
                parts = re.split(rb'(-?\d+|"\w+"|\[[\d,-]*\])', lines[place])
                parts[rng.randrange(len(parts)) | (len(parts) > 2) * rng.randrange(2) - 1] = (
                    rng.choice(ODD)
                )
                lines[place] = b"".join(parts)
            try:
                claim = cp.check_certificate(sealed_bytes(path, b"".join(lines)), m, time_limit=20)
            except cp.CertificateError as error:
                assert len(str(error)) < 500
                assert not re.search("array.* index out of range", str(error)), "compiled, a crash"
            else:
                is_none = true.status == "infeasible"
                assert claim.premises or is_none or claim.status != "infeasible"
                assert claim.premises or is_none or (claim.bound or true.bound) <= true.bound
                assert claim.objective is None or claim.objective >= true.objective


@pytest.mark.parametrize(
    ("module", "limit"),
    [(reading, "MAX_BYTES"), (reading, "MAX_LINE"), (checking, "MAX_RECORD_BYTES")],
)
def test_past_a_limit_on_size_the_check_is_unfinished(module, limit, path, monkeypatch):
    small(path)
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(cp.CheckUnfinished, match="limit of"):
        cp.check_certificate(path)


def test_a_time_limit_ends_the_check(path):
    small(path)
    with pytest.raises(cp.CheckUnfinished, match="did not end in 0 s"):
        cp.check_certificate(path, time_limit=0)


def test_also_in_the_midst_of_one_rule(path):
    _, genuine = small(path)
    slow_rule = [["variable", "z", 0, 0], ["sliding_sum", [3] * 200_000, 1, 1, 1], "0 6 0"]
    sealed(path, [*genuine[: place_of(genuine, "objective") + 1], *slow_rule, ["conclusion", None]])
    with pytest.raises(cp.CheckUnfinished, match="did not end in 1 s"):
        cp.check_certificate(path, time_limit=1)


UNDER_A_CAP = """
import resource, sys
from cparena.backends import CertificateError, check_certificate
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
try:
    print(check_certificate(sys.argv[1], time_limit=120).status)
except CertificateError as error:
    print(type(error).__name__, error)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "answer"),
    [
        (lambda: [f"{2**27} 0 1 0 20"], "CertificateError .* far past all the steps"),
        (lambda: [["variable", "x", 0, 2**70]], "CheckUnfinished .* too large"),
        (lambda: ["1 " * 2**26], "CheckUnfinished .* a line is longer"),
        (lambda: [["tuples", [[]] * 2**23]], "CheckUnfinished .* the memory ran out"),
        (lambda: ["5 0 30" + " 0 20" * 30] * 2**21, "unknown"),
    ],
    ids=["slot", "number", "line", "record", "a gigabyte of nogoods streams"],
)
def test_under_a_cap_on_memory(lines, answer, path):
    _, genuine = small(path)
    sealed(path, [*genuine[: place_of(genuine, "objective") + 1], *lines(), ["conclusion", None]])
    done = python("-c", UNDER_A_CAP, path)
    path.unlink()
    assert re.match(answer, done.stdout), done.stderr


def test_a_later_format_is_named(path):
    small(path)
    lines = lines_of(path)
    lines[0][1] = 2
    with pytest.raises(cp.CertificateError, match="its format is 2, and we read 1"):
        cp.check_certificate(sealed(path, lines))


@pytest.mark.slow
def test_uncompiled_too_where_each_index_is_tested():
    names = ["test_reading.py", "test_forgeries.py", "test_writing.py", "test_exporting.py"]
    selected = [Path(__file__).with_name(name) for name in names]
    flags = ["-m", "not slow", "-x", "-p", "no:cacheprovider", "-W", "ignore::RuntimeWarning"]
    done = python("-m", "pytest", *selected, *flags, cwd=ROOT, CPARENA_UNCOMPILED=1)
    assert done.returncode == 0, done.stdout[-3000:]


def test_the_example_of_the_format_is_a_certificate(path):
    path.write_text(textwrap.dedent(re.search(r"\n\n((    .*\n)+)", checker.__doc__)[1]))
    claim = cp.check_certificate(path)
    assert (claim.status, claim.objective, claim.premises) == ("optimal", 3, [])
