import json

import pytest

from tests.cli.command_line import (
    IMPOSSIBLE,
    INLINE,
    PLAY,
    SMALL_DEC,
    SMALL_LP,
    TWO_SECTORS,
    planner,
    written,
)
from tests.runs.review.folders import ODD_NAMES


@pytest.fixture(scope="package")
def runs(tmp_path_factory, configs):
    """Finished runs, each in the subfolder of its name. A test that damages one takes a copy."""
    inputs, folder = tmp_path_factory.mktemp("inputs"), tmp_path_factory.mktemp("runs")
    lp = written(inputs / "small.lp", SMALL_LP), "--dec", written(inputs / "small.dec", SMALL_DEC)
    commands = {
        "accelerated": (TWO_SECTORS, *INLINE, "--gap", "1e-9"),
        "play": (configs / "hungary-1965.yaml", *PLAY, "--gap", "0", "--max-rounds", "60"),
        "whole": (TWO_SECTORS, *INLINE, "--method", "whole"),
        "products": (configs / "several-products.yaml", *INLINE),
        "lp": (*lp, *INLINE),
        "odd": (written(inputs / "odd.yaml", json.dumps(ODD_NAMES)), *INLINE),
        "impossible": (written(inputs / "impossible.yaml", IMPOSSIBLE), *INLINE),
        "model": (configs / "models" / "generalized-poisson.yaml", *INLINE),
    }
    for name, arguments in commands.items():
        reply = planner("run", *arguments, "--out", folder / name)
        assert reply.status == (3 if name == "impossible" else 0), reply
    return folder
