"""What `evaluate` and `maps` share: checking their outputs, and telling of what failed."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from phasewell.cli import terminal
from phasewell.cli.driving import Result
from phasewell.errors import UserError, listing
from phasewell.files import check_destination

if TYPE_CHECKING:
    from phasewell.analysis.batch import Failure

HTML, CSV, NPZ, PNG = (".html", ".htm"), (".csv",), (".npz",), (".png",)


def check_outputs(
    outputs: Iterable[tuple[str, Path | None, Sequence[str]]], recordings: Iterable[Path]
) -> None:
    """Each output is its option, its path if it was given, and the suffixes that it may have."""
    taken = {path.resolve() for path in recordings}
    for option, path, suffixes in outputs:
        if path is None:
            continue
        check_destination(path)
        if path.suffix.lower() not in suffixes:
            raise UserError(f"End the name for {option} with {suffixes[0]}, not {path.name}.")
        if path.resolve() in taken:
            raise UserError(f"{path} is named twice, and would be written over. Change {option}.")
        taken.add(path.resolve())


def show_result(json: bool, result: Result, failures: Iterable["Failure[object]"]) -> None:
    """The exit code is 0 as long as anything worked, so the last line tells of what did not."""
    fields, lines = result
    distinct = {str(failure): failure for failure in failures}
    terminal.warn(distinct)
    failed = [{"item": str(one.item), "message": one.message} for one in distinct.values()]
    if failed:
        items = listing(dict.fromkeys(one["item"] for one in failed), 8)
        lines = [*lines, f"Incomplete. These failed and were left out: {items}."]
    terminal.result(json, fields | {"failed": failed}, lines)
