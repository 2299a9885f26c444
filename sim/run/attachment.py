"""Where users import `Attachment` from."""

from sim.attachment import Attachment

__all__ = ["Attachment"]
