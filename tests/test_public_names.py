"""The manual, its table of promises and the code agree on what is public."""

import re
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]


def promised():
    table = (ROOT / "docs/architecture.md").read_text("utf-8").partition("## What is promised")[2]
    rows = re.findall(r"^\| `([\w.]+)` \|(.*?)\|", table, re.M)
    return {module: set(re.findall(r"\w+", names)) for module, names in rows}


RELEASED = {
    "sim.scenario": {"Scenario", "load_scenario", "parse_scenario", "scenario_warnings"},
    "sim.run": {"Simulation", "fly"},
    "sim.run.attachment": {"Attachment"},
    "sim.errors": {"InputError", "RunError"},
    "sim.orbit.truth": {"propagate_cluster"},
    "hil.float32": {"SinglePrecision"},
    "ground.report.run": {"write_report"},
    "ground.telemetry": {"Recording", "Telemetry", "read_telemetry"},
    "ground.aperture": {"assess"},
}


def test_no_released_name_is_withdrawn():
    assert all(names <= promised()[module] for module, names in RELEASED.items())


def test_each_promised_name_exists():
    assert promised()
    for module, names in promised().items():
        assert all(hasattr(import_module(module), name) for name in names), module


def test_a_module_exports_only_what_is_promised():
    for path in (path for top in ("sim", "hil", "ground") for path in (ROOT / top).rglob("*.py")):
        if re.search("^__all__", path.read_text("utf-8"), re.M):
            parts = path.relative_to(ROOT).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            assert set(import_module(module).__all__) == promised().get(module), module


def test_the_manual_imports_only_what_is_promised():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        text = re.sub(r"(?s)```python (flight|sim)/.*?```", "", page.read_text("utf-8"))  # source
        imports = r"^from ((?:flight|sim|hil|ground)\b[\w.]*) import (.*)"
        for module, names in re.findall(imports, text, re.M):
            assert set(names.split(", ")) <= promised().get(module, set()), page.name
