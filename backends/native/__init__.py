"""The native engine. Its hot modules are typed Python that Cython compiles through a `.pxd`."""

from cparena.backends.compilation import choose_modules

COMPILED = choose_modules()
