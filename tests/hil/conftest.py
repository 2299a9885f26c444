import pytest

from hil.board.bundle import build_default_bundle


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    return build_default_bundle(tmp_path_factory.mktemp("bundle")).folder
