"""The checker of certificates. It shares no code with any solver.

Read it in this order: domains, rows, nogoods, rules/, derivations, checking.
"""

from cparena.backends.compilation import choose_modules

choose_modules()
