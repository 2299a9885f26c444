"""Numbers to bytes and back, by `struct` layouts.

`struct` itself does the work, except when compiled: there, making an object of every number for it
would cost several times more than all the guidance and control.
"""

from flight.compat import TYPE_CHECKING
from flight.maths import vector

IS_COMPILED = not getattr(vector, "__file__", "frozen.py").endswith("py")

if TYPE_CHECKING or IS_COMPILED:
    from flight.wire.codec.unboxed import (
        Codec,
        Packer,
        Unpacker,
        byte_sum,
        crc32,
        with_crc32,
        with_sum,
    )
else:
    from flight.wire.codec.portable import (
        Codec,
        Packer,
        Unpacker,
        byte_sum,
        crc32,
        with_crc32,
        with_sum,
    )

__all__ = [
    "IS_COMPILED",
    "Codec",
    "Packer",
    "Unpacker",
    "byte_sum",
    "crc32",
    "with_crc32",
    "with_sum",
]
