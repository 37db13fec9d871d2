"""A study as version 0.2 ran it."""

import dataclasses
import sys

import cparena as cp


@dataclasses.dataclass
class Box:
    """An instance."""

    side: int


def largest(m, box):
    """The model."""
    m.maximize(m.int_var(range(box.side)))


if __name__ == "__main__":
    options = dict.fromkeys(sys.argv[2:], True)
    boxes = {f"side{side}": Box(side) for side in (3, 4, 5)[: 2 + len(options)]}
    study = cp.compare(largest, boxes, ["native", "sat"], out=sys.argv[1], **options)
    print(study.runs["method"].nunique(), *study.warnings())
