"""A plugin whose backends misbehave once the greedy route is known."""

import ctypes
import subprocess
import time

from cparena.backends import register_backend
from cparena.backends.native.backend import Native


def faulty(name, misbehave):
    class Faulty(Native):
        def search(self):
            return misbehave()
            yield

    register_backend(name, Faulty)


def hang():
    print("going to sleep", flush=True)
    subprocess.Popen(["sleep", "600"])
    time.sleep(600)


def eat():
    hoard = []
    for _ in range(100):
        hoard.append(b"x" * 20_000_000)


faulty("hangs", hang)
faulty("segfaults", lambda: ctypes.string_at(0))
faulty("eats", eat)
faulty("lies", lambda: True)
faulty("raises", lambda: 1 / 0)
