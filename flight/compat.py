"""The names that typed code needs, and MicroPython lacks."""

import sys

if sys.implementation.name != "micropython":
    from collections.abc import Callable as Callable
    from collections.abc import Iterator as Iterator
    from typing import TYPE_CHECKING as TYPE_CHECKING
    from typing import Any as Any
    from typing import Final as Final

    from librt.vecs import vec as vec  # a list of one type; compiled, it holds no objects
    from mypy_extensions import mypyc_attr as mypyc_attr

    Vec3 = tuple[float, float, float]
    Quat = tuple[float, float, float, float]  # Hamilton, scalar last
    Mat3 = tuple[Vec3, Vec3, Vec3]  # rows
    Message = dict[str, Any]  # anything that travels as MessagePack
else:
    # MicroPython never evaluates annotations; the names only have to import.
    globals().update(Any=None, Callable=None, Final=None, Iterator=None, Message=None)
    globals().update(Vec3=None, Quat=None, Mat3=None, TYPE_CHECKING=False)
    globals().update(vec={float: list})
    globals().update(mypyc_attr=lambda **_: lambda cls: cls)
