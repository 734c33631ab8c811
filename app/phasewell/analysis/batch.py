"""Work on many items, perhaps in parallel, in which one that fails does not stop the others."""

import logging
import os
import secrets
import shutil
import signal
import sys
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from phasewell.errors import RunError, UserError, system_reason
from phasewell.files import move_into_place
from phasewell.messages import Message, as_message, joined
from phasewell.progress import Share, part, unwatched
from phasewell.setting_names import Naming, named, named_by, namings

_log = logging.getLogger(__name__)

Item = TypeVar("Item")
Item_co = TypeVar("Item_co", covariant=True)
Result = TypeVar("Result")

_EVERY_CORE = -1


@dataclass(frozen=True)
class Failure(Generic[Item_co]):
    """An item of a batch that could not be done, and why."""

    item: Item_co
    message: Message
    trace: str = ""
    """The traceback, for the log. It is empty if the failure was the user's mistake."""
    setting: str | None = None
    """The setting that the user's mistake is about, if there is one."""

    @property
    def text(self) -> Message:
        """The warning that tells a user of it."""
        return Message("{item} is left out. {reason}", item=self.item, reason=self.message)

    def __str__(self) -> str:
        return str(self.text)

    def error(self, lead: str = "") -> UserError | RunError:
        """Return the error to raise if no other item is left. `lead` goes before the message."""
        text = joined([lead, self.message], "")
        if self.trace:
            return RunError(text)
        return UserError(text, setting=self.setting)


def n_processes(jobs: int) -> int:
    """Return how many processes to use for the user's `--jobs`, in which -1 means every core."""
    if jobs < 1 and jobs != _EVERY_CORE:
        raise UserError(
            Message(
                "{setting} takes a number from 1 up, or -1 for every core, not {value}.",
                setting=named("jobs"),
                value=jobs,
            ),
            setting="jobs",
        )
    if Path(sys.executable).stem.casefold() == "pythonw":
        return 1  # Its children have no standard error, without which joblib's workers die.
    if jobs == _EVERY_CORE:
        return os.cpu_count() or 1
    return jobs


def run_each(
    function: Callable[[Item, Share], Result],
    items: Sequence[Item],
    jobs: int = 1,
    progress: Share = unwatched,
) -> tuple[list[Result], list[Failure[Item]]]:
    """Call a function on each item, in up to `jobs` processes.

    Return the results of the items that worked, in order, and what went wrong with the others.
    With several processes, progress is counted in whole items.
    """
    n_workers = min(n_processes(jobs), len(items))
    if n_workers > 1:
        attempts = _attempts_in_workers(function, items, n_workers)
    else:
        attempts = _attempts_in_turn(function, items, progress)
    results = []
    failures = []
    try:
        progress(0.0)
        for n_done, attempt in enumerate(attempts, 1):
            if isinstance(attempt, Failure):
                item = items[n_done - 1]
                failures.append(Failure(item, attempt.message, attempt.trace, attempt.setting))
                if attempt.trace:  # It is logged here, since a worker has no log.
                    _log.error("Work on %s failed.\n%s", item, attempt.trace)
            else:
                results.append(attempt)
            progress(n_done / len(items))
    except BaseException as error:
        attempts.throw(error)  # On this joblib ends its workers, and raises it again.
        raise
    return results, failures


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Give workers a folder to write in, whose files move to `folder` if all ends well.

    An interrupted worker is killed, and so cannot clear away its own unfinished file.
    """
    stage = folder / f".phasewell-{secrets.token_hex(6)}"
    try:
        stage.mkdir()
        yield stage
        for file in list(stage.iterdir()):
            move_into_place(file, folder / file.name)
    except OSError as error:
        raise RunError(
            Message(
                "Writing in {folder} failed: {reason}.", folder=folder, reason=system_reason(error)
            )
        ) from error
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _attempts_in_turn(
    function: Callable[[Item, Share], Result], items: Sequence[Item], progress: Share
) -> Generator[Result | Failure[None], None, None]:
    for number, item in enumerate(items):
        yield _attempt(function, item, part(progress, number, len(items)), namings[-1])


def _attempts_in_workers(
    function: Callable[[Item, Share], Result], items: Sequence[Item], n_workers: int
) -> Generator[Result | Failure[None], None, None]:
    """Start the workers, and return a generator of what they give, in the order of the items."""
    from joblib import Parallel, delayed

    attempt = partial(_attempt_in_folder, Path.cwd(), function, namings[-1])
    calls = map(delayed(attempt), items)
    attempts: Generator[Result | Failure[None], None, None]
    with _sigint_blocked():
        attempts = Parallel(n_workers, return_as="generator")(calls)
    return attempts


@contextmanager
def _sigint_blocked() -> Iterator[None]:
    """Block Ctrl-C while workers are started, so that they inherit the block.

    Otherwise it would print a traceback from each worker that is still starting.
    """
    if sys.platform == "win32":
        yield
    else:
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # Or joblib starts it, and that unblocks the signal.
        usual_mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, usual_mask)


def _attempt_in_folder(
    folder: Path, function: Callable[[Item, Share], Result], naming: Naming, item: Item
) -> Result | Failure[None]:
    """Make an attempt in a worker, which an earlier batch may have started in another folder."""
    os.chdir(folder)
    return _attempt(function, item, unwatched, naming)


def _attempt(
    function: Callable[[Item, Share], Result], item: Item, progress: Share, naming: Naming
) -> Result | Failure[None]:
    """Call the function on one item, and return any error as a `Failure`.

    That lacks its item, which need not make the way back from another process.
    """
    try:
        with named_by(naming):  # A worker is a process of its own, which the front has not told.
            return function(item, progress)
    except UserError as error:
        return Failure(None, as_message(error), setting=error.setting)
    except RunError as error:
        return Failure(None, as_message(error), traceback.format_exc())
    except Exception as error:
        message = Message("It failed unexpectedly: {error!r}.", error=error)
        return Failure(None, message, traceback.format_exc())
