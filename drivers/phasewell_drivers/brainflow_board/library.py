"""BrainFlow, which is optional, and the names of its boards."""

from typing import Any

from phasewell.stream import UserError, listing, suggestion
from phasewell_drivers.installing import pip_install


def brainflow() -> Any:
    """Its `board_shim` module, with the library loaded and its log kept off the terminal."""
    try:
        from brainflow import board_shim
    except ImportError as error:
        raise UserError(
            f"BrainFlow is not installed. Install it with: {pip_install('brainflow')}"
        ) from error
    try:
        board_shim.BoardShim.disable_board_logger()
    except ImportError as error:  # On Python 3.11 it finds its library through pkg_resources.
        cure = pip_install('"setuptools<80"')  # Windows knows no single quotes.
        raise UserError(f"BrainFlow needs {error.name}. Install it with: {cure}") from error
    except OSError as error:
        raise UserError(
            f"BrainFlow's library does not load on this computer ({error}). Reinstall it with: "
            + pip_install("--force-reinstall brainflow")
        ) from error
    return board_shim


def boards() -> dict[str, int]:
    """As in `muse_2` for MUSE_2_BOARD."""
    known = [board for board in brainflow().BoardIds if board.name != "NO_BOARD"]
    return {_key(board.name): int(board) for board in known}


def find_board(given: str) -> tuple[str, int]:
    """By BrainFlow's name or number."""
    known = boards()
    for name, number in known.items():
        if given.strip() == str(number) or _key(given).replace("_", "") == name.replace("_", ""):
            return name, number
    problem = f"BrainFlow has no board {given}." if given else "Name a BrainFlow board."
    raise UserError(
        f"{problem}{suggestion(given, known)} Give one as in brainflow:muse_2. "
        f"It has: {listing(sorted(known))}."
    )


def _key(name: str) -> str:
    return "_".join(name.casefold().replace("-", " ").split()).replace("_board", "")
