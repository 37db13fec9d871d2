"""The paper's rules (3) to (6), for the formulations."""

from cparena.models.nurses.instance import DAY, EVENING, NIGHT, OFF

WEEK = 7
MOST_A_WEEK = {DAY: 5, EVENING: 4, NIGHT: 2}  # (3)
MOST_WORKDAYS = 5  # in a week, and in a row


def has_day_off(*days: int) -> bool:  # (4), on six days
    return OFF in days


def has_break(before: int, after: int) -> bool:  # (5)
    return before == OFF or after >= before


def is_steady(first: int, second: int, third: int) -> bool:  # (6)
    return second in (first, third)


def rules_5_and_6(*days: int) -> bool:
    return is_steady(*days) and has_break(*days[:2]) and has_break(*days[1:])


def rules_4_to_6(*days: int) -> bool:
    return has_day_off(*days) and all(rules_5_and_6(*days[i : i + 3]) for i in range(4))
