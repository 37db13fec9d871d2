from collections.abc import Sequence

import pytest

from cparena.backends import OptionError
from cparena.models.problem import check_options


def model(
    m, *, count: int | None = None, sizes: list[int] = (), names: Sequence[str] = (),
    parameters: dict[str, int] = (),
): ...  # fmt: skip


@pytest.mark.parametrize(
    "options", [{"count": None}, {"sizes": [1]}, {"names": ["a"]}, {"parameters": {"a": 1}}]
)
def test_a_collection_is_not_held_to_the_type_of_its_items(options):
    assert check_options(model, options, "model") is None
    with pytest.raises(OptionError, match="count takes int"):
        check_options(model, options | {"count": [1]}, "model")
