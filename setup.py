"""Compiles the pointing loop with mypyc, or installs it as plain Python without a compiler.

mypyc must see all the modules at once, or it checks every attribute and calls every method through
a table. So that the build is still short, its C is then compiled in two halves, side by side.
"""

import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext

HOT_FOLDERS = ("flight", "sim/devices", "sim/loop", "sim/plants")
OCCASIONAL = re.compile(r"keeping|maintenance|operations|relay|parts")  # the second half
USES_GCC_DIALECT = sys.platform != "win32"
GCC_FLAGS = [
    "-ffp-contract=off",  # no fused multiply-adds, so that compiled and plain runs are the same
    "-fno-math-errno",
    "-fno-plt",
    "-fno-tree-vectorize",  # it stalls on the vectors that were just stored part by part
    "--param=max-inline-insns-single=250",  # mypyc's error paths make small functions look large
    "--param=max-inline-insns-auto=40",
    "--param=inline-unit-growth=200",
    "-Wno-all",  # GCC's check of the indentation alone would double the time
    "-Wno-error",
    "-Werror=implicit",
]

# What is known of the C that mypyc 2.5.0 writes.
RUNTIME = "build/__native_boresight.c"
RUNTIME_EXTRAS = re.compile(r"#include <\S+_(?:extra_ops|api)(?=\.c>)")  # named only in that file
LAST_HEADER = '#include "__native_internal_boresight.h"\n'
# Half of it runs once, or only for interpreted callers, and is not worth optimising.
RARE_FUNCTIONS = re.compile(
    r"^(?=(?:static )?(?:PyObject \*|char |int ?)\n?"
    r"(?:CPyDef_\w+_top_level__|CPy(?:Py_|Init|Exec_|GlobalsInit)\w*|\w+_[gs]et_\w+(?=.*closure))"
    r"\([^;\n]*$)",
    re.MULTILINE,
)
SMALL_FUNCTIONS = re.compile(
    r"^(?=\w+ \*?CPyDef_(?:vector|quaternion|body|noise|port|unboxed)___\w+\(.*\{$)", re.MULTILINE
)


def hot_modules() -> list[str]:
    files = (file for folder in HOT_FOLDERS for file in Path(folder).rglob("*.py"))
    return sorted(
        file.as_posix()
        for file in files
        if file.stem not in ("__init__", "compat", "portable") and "board" not in file.parts
    )


def compiler_works() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        probe = Distribution({"ext_modules": [Extension("probe", [str(source)])]})
        build = probe.get_command_obj("build_ext")
        build.build_lib = build.build_temp = scratch
        try:
            probe.run_command("build_ext")
        except Exception:  # each platform reports a missing compiler in its own way
            return False
    return True


def join(name: str, sources: list[str]) -> str:
    """One file of many, so that the vector maths is inlined, which doubles its speed."""
    code = "".join(Path(source).read_text(encoding="utf-8") for source in sources)
    # mypyc 2.5.0 negates this test wrongly, and so takes every Final tuple of floats as unset.
    code = code.replace("!= -113.0 && PyErr_Occurred()", "!= -113.0 || !PyErr_Occurred()")
    extras = RUNTIME_EXTRAS.findall(Path(RUNTIME).read_text(encoding="utf-8"))
    prelude = "".join(f"{include}.h>\n" for include in extras)
    if USES_GCC_DIALECT:
        prelude += Path("setup.h").read_text(encoding="utf-8")
        code = SMALL_FUNCTIONS.sub("inline ", RARE_FUNCTIONS.sub("RARE ", code))
    code = code.replace(LAST_HEADER, LAST_HEADER + prelude, 1)
    Path("build", name).write_text(code, encoding="utf-8")
    return f"build/{name}"


def extensions() -> list[Extension]:
    only_describing = {"egg_info", "dist_info", "sdist"} & set(sys.argv)
    if only_describing or os.environ.get("BORESIGHT_PLAIN") or not compiler_works():
        return []
    from mypyc.build import mypycify

    library, *stubs = mypycify(
        ["--config-file=", "--follow-imports=silent", "--ignore-missing-imports", *hot_modules()],
        opt_level="2",
        debug_level="0",
        multi_file=True,
        include_runtime_files=True,
        group_name="boresight",
    )
    modules = [source for source in library.sources if Path(source) != Path(RUNTIME)]
    occasional = [source for source in modules if OCCASIONAL.search(source)]
    usual = [source for source in modules if source not in occasional]
    library.sources = [join("usual.c", [RUNTIME, *usual]), join("occasional.c", occasional)]
    if USES_GCC_DIALECT:
        library.extra_compile_args = library.extra_compile_args + GCC_FLAGS
    return [library, *stubs]


class ParallelBuild(build_ext):
    """setuptools builds extensions side by side, but the sources of each one after another."""

    def build_extensions(self) -> None:
        compile_all = self.compiler.compile

        def compile_each(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor() as pool:
                return list(pool.map(lambda source: compile_all([source], **options)[0], sources))

        self.compiler.compile = compile_each
        self.parallel = True
        super().build_extensions()


setup(ext_modules=extensions(), cmdclass={"build_ext": ParallelBuild})
