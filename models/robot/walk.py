"""Joins trips into one route."""

from collections.abc import Mapping

from cparena.models.robot.instance import START


def euler_walk(successors: Mapping[int, list[int]]) -> list[int]:
    """From the start, over each arc once, by Hierholzer's algorithm. It empties the lists."""
    walk, stack = [], [START]
    while stack:
        if successors.get(stack[-1]):
            stack.append(successors[stack[-1]].pop())
        else:
            walk.append(stack.pop())
    return walk[::-1]
