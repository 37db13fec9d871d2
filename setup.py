"""Compiles the native engine. Where that fails, the package installs and runs uncompiled."""

import multiprocessing
import os
import platform
import runpy
import sys
from pathlib import Path

from Cython.Compiler import Options
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

ROOT = Path(__file__).parent.resolve()
compilation = runpy.run_path(str(ROOT / "cparena" / "backends" / "compilation.py"))

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the .pxd holds the C types
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "auto_pickle": False,
    "binding": False,  # nothing inspects these functions, and the support for it is long
    "emit_code_comments": False,
    "show_performance_hints": bool(os.environ.get("CPARENA_ANNOTATE")),
}
# Looking for warnings in generated code only costs time.
FLAGS = ["-O2", "-g0", "-w", "-pipe"] + (["-mpopcnt"] if platform.machine() == "x86_64" else [])
CORES = os.cpu_count() or 1


class StampedBuild(build_ext):
    """Records which sources the extensions were built from, once all of them are built."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or CORES

    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            print(f"warning: the native engine was not compiled: {error}", file=sys.stderr)
            return
        if not self.extensions:
            return
        target = ROOT if self.inplace else Path(self.build_lib)
        stamp = target / "cparena" / "backends" / compilation["STAMP"]
        stamp.write_text(compilation["source_digest"]())


class WithAliases(build_py):
    """Puts the `.pth` file at the top of the wheel, for which setuptools has no setting."""

    def run(self) -> None:
        super().run()
        top = (
            self.get_finalized_command("install").install_lib
            if self.editable_mode
            else self.build_lib
        )
        self.copy_file("cparena-aliases.pth", top)


def extensions() -> list[Extension]:
    """Cython and the compiler each skip a module whose sources are older than their output."""
    if os.environ.get("CPARENA_SKIP_BUILD"):  # the Makefile compiles later, once, in place
        return []
    Options.buffer_max_dims = 2  # a memoryview then takes 64 bytes, and not 208
    from Cython.Build import cythonize  # which reads that as it is imported

    # Only a forked worker has that setting, and from Python 3.14 on forking is not the default.
    # Modules that disagree on it would misread each other's memory, and prove false optima.
    if can_fork := sys.platform == "linux":
        multiprocessing.set_start_method("fork", force=True)
    stamp = compilation["PACKAGE"] / compilation["STAMP"]
    has_new_settings = not stamp.exists() or stamp.stat().st_mtime < Path(__file__).stat().st_mtime
    # The largest go first, so that no core is left to finish one alone.
    by_size = sorted(compilation["hot_modules"](), key=lambda path: -path.stat().st_size)
    sources = [path.relative_to(ROOT) for path in by_size]
    modules = [
        Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
        for path in sources
    ]
    # Without this module, each of the others would hold its own copy of the memoryview code.
    shared = Extension(f"cparena.backends.{compilation['SHARED']}", [], extra_compile_args=FLAGS)
    return cythonize(
        [*modules, shared],
        build_dir="build",
        force=has_new_settings,
        quiet=True,
        nthreads=CORES if can_fork else 0,
        shared_utility_qualified_name=shared.name,
        compiler_directives=DIRECTIVES,
        annotate=bool(os.environ.get("CPARENA_ANNOTATE")),
    )


setup(ext_modules=extensions(), cmdclass={"build_ext": StampedBuild, "build_py": WithAliases})
