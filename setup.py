"""Compiles the native engine. Where that fails, the package installs and runs uncompiled."""

import os
import platform
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).parent.resolve()
compilation = runpy.run_path(str(ROOT / "backends" / "native" / "compilation.py"))

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the .pxd holds the C types
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "auto_pickle": False,
}
FLAGS = ["-O2", "-g0"] + (["-mpopcnt"] if platform.machine() == "x86_64" else [])


class StampedBuild(build_ext):
    """Records which sources the extensions were built from, once all of them are built."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            print(f"warning: the native engine was not compiled: {error}", file=sys.stderr)
            return
        if not self.extensions:
            return
        target = ROOT if self.inplace else Path(self.build_lib)
        stamp = target / "backends" / "native" / compilation["STAMP"]
        stamp.write_text(compilation["source_digest"]())


# The Makefile installs without the engine, and then compiles it once, in place.
modules = [] if os.environ.get("CPARENA_SKIP_BUILD") else compilation["hot_modules"]()
sources = [path.relative_to(ROOT) for path in modules]
extensions = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
    for path in sources
]
setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build",
        compiler_directives=DIRECTIVES,
        annotate=bool(os.environ.get("CPARENA_ANNOTATE")),
    ),
    cmdclass={"build_ext": StampedBuild},
)
