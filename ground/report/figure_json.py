"""A plotly figure as JSON values: themed, with compact arrays, and with no markup in its text."""

import base64
import math
import re
from datetime import date
from html import escape
from typing import Any

import numpy as np

from ground.report.theme import TEMPLATE

_TEMPLATE_TAG = re.compile(r"&lt;(br|/?b|/?extra)&gt;")
_PACKED_TYPES = {"f4", "f8", "i1", "i2", "i4", "u1", "u2", "u4"}


def figure_json(figure: Any) -> dict[str, Any]:
    parts = figure if isinstance(figure, dict) else figure.to_dict()
    layout = _plain(parts.get("layout", {}) | {"template": None}) | {"template": TEMPLATE}
    return {"data": _plain(parts["data"]), "layout": layout}


def _plain(value: Any, key: str = "") -> Any:
    if isinstance(value, str):
        text = escape(value, quote=False).replace("\n", "<br>")
        return _TEMPLATE_TAG.sub(r"<\1>", text) if key.endswith("template") else text
    if isinstance(value, dict):
        return {name: _plain(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, key) for item in value]
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.size > 8:
        kind = value.dtype.str[1:]
        if kind in _PACKED_TYPES:
            packed = base64.b64encode(value.astype(f"<{kind}").tobytes())
            return {"dtype": kind, "bdata": packed.decode()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain((value.astype(str) if value.dtype.kind == "M" else value).tolist(), key)
    if isinstance(value, date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value
