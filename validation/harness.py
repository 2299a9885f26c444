"""What the proofs beside it share."""

import sys

from sim.scenario import load_scenario, parse_scenario


def chosen(*parts, **renamed):
    """The functions that the command line names, or else all of them."""
    known = {part.__name__: part for part in parts} | renamed
    if unknown := set(sys.argv[1:]) - known.keys():
        sys.exit(f"no part named {min(unknown)}; choose from {', '.join(known)}")
    return [known[name] for name in sys.argv[1:] or known]


def varied(name, **changes):
    """A bundled scenario. A change to a table keeps its other keys, unless it gives a `kind`."""
    table = load_scenario(name).model_dump()
    for key, value in changes.items():
        is_part = isinstance(value, dict) and "kind" not in value
        table[key] = table.get(key, {}) | value if is_part else value
    return parse_scenario(table)
