"""A small data folder with something of everything in it."""

import phasewell
from tests.sittings import SMALL, written

TWO_RUNS = (
    SMALL.replace("repeat = 2", "repeat = 8")
    + """
[analysis]
classes = ["w/sí", "w/no"]

[[sitting]]
runs = ["main", "main"]
"""
)
SIMULATED = {"source": "synthetic", "seed": 1, "speed": "max", "headless": True}


def make_study(folder):
    """Subject 01 is complete and has a switch. Subject 2 stopped in the third trial of run 2."""
    protocol, out = written(folder, TWO_RUNS), folder / "study"
    phasewell.run_protocol(protocol, out=out, subject="01", **SIMULATED)
    phasewell.run_protocol(
        protocol, out=out, subject="2", session="a", duration=62, **SIMULATED | {"seed": 2}
    )
    model = out / "derivatives" / "phasewell" / "sub-01" / "theirs.model"
    phasewell.calibrate_switch(out / "sub-01", active="w/sí", output=model)
    return out
