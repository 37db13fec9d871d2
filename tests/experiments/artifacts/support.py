"""A user's project, and the ways in which its results can be tampered with."""

import csv
import hashlib
import shutil
from pathlib import Path

from tests.support import ROOT, invoke

RULERS = {"4": 6, "5": 11}  # the shortest Golomb rulers, by their marks


def copy_project(folder):
    return Path(shutil.copytree(ROOT / "tests/cases/project", folder))


def rows(folder, table="runs.csv"):
    return list(csv.DictReader((folder / table).read_text().splitlines()))


def save(folder, lines, table="runs.csv"):
    with (folder / table).open("w", newline="") as file:
        writer = csv.DictWriter(file, lines[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(lines)


def edit(folder, key, table="runs.csv", **cells):
    lines = rows(folder, table)
    save(folder, [row | cells if row["key"] == key else row for row in lines], table)


def forge(folder, key, **cells):
    """As one who knows the receipts and the traces would, so that only a checker can tell."""
    edit(folder, key, **cells)
    files = {"solution": f"solutions/{key}.json", "certificate": f"certificates/{key}.cert"}
    for name, file in files.items():
        if (folder / file).exists():
            cells[f"{name}_checksum"] = hashlib.sha256((folder / file).read_bytes()).hexdigest()
    edit(folder, key, "receipts.csv", **cells)
    (folder / "traces.csv").unlink(missing_ok=True)


def pick(folder, **wanted):
    return next(row for row in rows(folder) if wanted.items() <= row.items())


def faults(folder, *flags):
    done = invoke("audit", folder, *flags)
    found = [line for line in done.stdout.splitlines() if line.startswith("fault")]
    assert done.exit_code == bool(found), done.output
    return "\n".join(found)
