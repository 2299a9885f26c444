"""The unit that ends a field's name."""

_SYMBOLS = {
    "a_m2": "A·m²",
    "arcmin": "arcmin",
    "bytes": "byte",
    "c": "°C",
    "counts": "count",
    "deg": "deg",
    "deg_s": "deg/s",
    "g": "g",
    "km": "km",
    "km_s": "km/s",
    "m": "m",
    "m_s": "m/s",
    "ma": "mA",
    "mm_s": "mm/s",
    "mnm": "mN·m",
    "ms": "ms",
    "n_s": "N·s",
    "nt": "nT",
    "rad": "rad",
    "rad_s": "rad/s",
    "raw": "",
    "rpm": "rpm",
    "s": "s",
    "t": "T",
    "t_s": "T/s",
    "unm": "µN·m",
    "us": "µs",
}


def unit_suffix(name: str) -> str:
    """`_rad_s` for `w_est_x_rad_s`, and nothing for a name without a unit."""
    endings = (f"_{unit}" for unit in _SYMBOLS)
    return max((ending for ending in endings if name.endswith(ending)), key=len, default="")


def unit_symbol(name: str) -> str:
    return _SYMBOLS.get(unit_suffix(name)[1:], "")
