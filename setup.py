"""Compile every module that has a .pxd file beside it. pyproject.toml has all the rest.

Without a working C compiler the same modules are installed as plain Python. KNOWDAG_COMPILE=0
asks for that, and KNOWDAG_COMPILE=1 makes a failure to compile an error.
"""

import copy
import os
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

WANTED = os.environ.get("KNOWDAG_COMPILE", "")
DECLARATIONS = sorted(Path("knowdag").rglob("*.pxd"))
# Cython's memoryview code, built once; each module would otherwise compile its own copy.
SHARED = "knowdag._memoryviews"
DIRECTIVES = (
    "annotation_typing=False",  # The annotations are for mypy; C types come from .pxd files.
    "overflowcheck=True",
    "nonecheck=True",
    "initializedcheck=False",  # An unset view has length 0, so the bounds check covers it.
    "auto_pickle=False",
)


class CompileIfPossible(build_ext):
    """Builds all the modules or none: compiled ones call each other in C."""

    def run(self):
        self.parallel = self.parallel or True
        if WANTED == "0":
            self.leave_uncompiled()
            return
        in_place = self.inplace
        try:
            super().run()
        except (BaseError, CCompilerError) as error:
            self.inplace = in_place
            self.leave_uncompiled()
            if WANTED == "1":
                raise
            self.warn(f"knowdag stays plain Python, which is slower: {error}")

    def build_extensions(self):
        probe = Path(self.build_temp, "probe.c")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text("#include <Python.h>\n")
        self.compiler.compile([str(probe)], output_dir=self.build_temp)
        super().build_extensions()

    def build_extension(self, extension):
        translated = Path(self.build_temp, f"{extension.name}.c")
        sources = [Path(path) for path in (*extension.sources, *extension.depends)]
        changed = max(source.stat().st_mtime for source in sources)
        if self.force or not translated.exists() or translated.stat().st_mtime <= changed:
            if extension.name == SHARED:
                # Cython names this module after its file.
                made = Path(self.build_temp, SHARED.rpartition(".")[2] + ".c")
                cython("--generate-shared", made)
                made.replace(translated)
            else:
                cython("--shared", SHARED, "-o", translated, *extension.sources)
        module = copy.copy(extension)
        module.sources = [str(translated)]
        if self.compiler.compiler_type == "unix" and not self.debug:
            # Python's own -O3 and -g only slow the build down.
            module.extra_compile_args = [] if "CFLAGS" in os.environ else ["-O2"]
            module.extra_compile_args.append("-g0")
        super().build_extension(module)

    def leave_uncompiled(self):
        """Remove what earlier builds made, which Python would import instead of the source."""
        for extension in self.extensions:
            Path(self.build_lib, self.get_ext_filename(extension.name)).unlink(missing_ok=True)
            Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
        self.extensions = []


def cython(*arguments):
    """Translate to C, in a process of its own so that several can run at once."""
    command = [sys.executable, "-m", "cython", "-3", "-X", ",".join(DIRECTIVES), *arguments]
    if subprocess.run(command, check=False).returncode:
        raise CCompilerError(f"Cython failed on {arguments[-1]}")


def cimported(declarations):
    """Return a .pxd file and those that it cimports, directly or not."""
    found = [declarations]
    for path in found:
        words = path.read_text(encoding="utf-8").split()
        found += [d for d in DECLARATIONS if module_name(d) in words and d not in found]
    return [path.as_posix() for path in found]


def module_name(path):
    return ".".join(path.with_suffix("").parts)


modules = [
    Extension(
        module_name(d), [d.with_suffix(".py").as_posix()], depends=["setup.py", *cimported(d)]
    )
    for d in DECLARATIONS
]
setup(
    ext_modules=[Extension(SHARED, [], depends=["setup.py"]), *modules],
    cmdclass={"build_ext": CompileIfPossible},
)
