"""What every reader demands of an instance. `blame` makes the error at the right line."""

from collections.abc import Callable

from cparena.models.files import InputError

Blame = Callable[[str], InputError]

NO_COLLECTOR = "there is no collector, so the robot can never empty its bin"


def checked_capacity(capacity: int, blame: Blame) -> int:
    if capacity < 1:
        raise blame(f"the capacity is {capacity}, below 1")
    return capacity


def checked_amount(amount: int, capacity: int, name: str, blame: Blame) -> int:
    if amount < 0:
        raise blame(f"{name} has the negative amount {amount}")
    if amount > capacity:
        raise blame(f"{name} is heavier than the capacity: {amount} against {capacity}")
    return amount


def checked_distance(distance: float, blame: Blame) -> float:
    if distance < 0:
        raise blame(f"the distance {distance} is negative")
    return distance
