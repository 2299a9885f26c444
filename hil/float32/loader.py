"""Imports a second, 32-bit copy of `flight` from its sources, even beside a compiled build."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType

import flight
from hil.float32.rewriter import PACKAGE, execute


def load(name: str) -> ModuleType:
    """The 32-bit copy of a module, such as "flight.maths.vector"."""
    if _IMPORTER not in sys.meta_path:
        sys.meta_path.insert(0, _IMPORTER)
    return importlib.import_module(PACKAGE + name.removeprefix("flight"))


class _Importer(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        top, *rest = fullname.split(".")
        if top != PACKAGE:
            return None
        place = Path(flight.__path__[0], *rest)
        if place.is_dir():
            source, inside = place / "__init__.py", [str(place)]
        else:
            source, inside = place.with_suffix(".py"), None
        return spec_from_file_location(
            fullname, source, loader=self, submodule_search_locations=inside
        )

    def exec_module(self, module: ModuleType) -> None:
        source = str(module.__file__)
        execute(Path(source).read_bytes(), source, vars(module))


_IMPORTER = _Importer()
