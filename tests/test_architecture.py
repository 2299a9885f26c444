"""The picture of the layers agrees with the contracts that `make lint` checks."""

import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

from flight.wire.port import Ports

ROOT = Path(__file__).parents[1]
PICTURE = ElementTree.parse(ROOT / "docs/img/layers.svg")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
CONTRACTS = [one for one in PROJECT["tool"]["importlinter"]["contracts"] if "layers" in one]


def drawn(path):
    return [text.text for text in PICTURE.iterfind(path)]


@pytest.mark.parametrize("contract", CONTRACTS, ids=lambda contract: contract["name"])
def test_the_picture_has_each_layer_in_its_order(contract):
    path = ".//{*}text[@class='name']"
    if "containers" in contract:
        path = f"{{*}}g[@id='{contract['containers'][0]}']/{{*}}text[@class='layer']"
    assert [row.replace("·", "|") for row in drawn(path)] == contract["layers"]


def test_the_picture_has_each_port():
    assert sorted(drawn("{*}g[@id='ports']/{*}text")) == sorted(Ports().names)
