"""pylsl, loaded when it is first needed, and with the user's own configuration."""

import secrets
from collections.abc import Callable
from typing import Any

from phasewell.stream import UserError
from phasewell_drivers.installing import pip_install

OWN_ID = f"phasewell-{secrets.token_hex(6)}"
"""How the source IDs of this process's streams begin."""


def pylsl() -> Any:
    try:
        import pylsl as library
    except (ImportError, OSError, RuntimeError) as error:
        raise UserError(
            "LSL needs the liblsl library, which did not load. Install it with "
            f"{pip_install('--upgrade pylsl')}, or with conda install -c conda-forge liblsl, or "
            "set PYLSL_LIB to a copy from github.com/sccn/liblsl/releases."
        ) from error
    return library


def lsl_lead_s(now: Callable[[], float]) -> float:
    """How far LSL's clock is ahead of another: the best of three, as a thread can be held up."""
    local_clock = pylsl().local_clock
    readings = [(now(), float(local_clock()), now()) for _ in range(3)]
    before_s, lsl_s, after_s = min(readings, key=lambda reading: reading[2] - reading[0])
    return lsl_s - (before_s + after_s) / 2
