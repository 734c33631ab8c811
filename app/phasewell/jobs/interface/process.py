"""A process that is Phasewell's alone: its log, its streams, and how errors become exit codes."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from phasewell.errors import RunError, UserError
from phasewell.messages import Message, as_message

EXIT_FAILED = 1
EXIT_REFUSED = 2
EXIT_INTERRUPTED = 130

_log = logging.getLogger(__name__)


class _SharedFile(RotatingFileHandler):
    """A log file that several processes write to.

    It is closed between records, since Windows cannot rotate a file that another process holds.
    """

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        self.let_go()

    def let_go(self) -> None:
        stream = self.stream
        self.stream = None
        if stream:
            with suppress(OSError):
                stream.close()


def _start_log() -> Path | None:
    """Send Phasewell's log to its file. Returns the path, or None if it cannot be written."""
    from platformdirs import user_log_path

    folder = Path(os.environ.get("PHASEWELL_LOG_DIR") or user_log_path("phasewell", False))
    path = folder / "phasewell.log"
    logger = logging.getLogger("phasewell")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        handler = _SharedFile(
            path, maxBytes=1 << 20, backupCount=2, encoding="utf-8", errors="backslashreplace"
        )
    except OSError:
        logger.addHandler(logging.NullHandler())  # Having no log must not stop an experiment.
        return None
    handler.let_go()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    return path


def run_process(
    work: Callable[[Path | None], object], fail: Callable[[Message, str | None], None]
) -> None:
    """Do the work of a whole process, and end it with the right exit code if that fails.

    `work` is given the path of the log. `fail` shows an error, and is also given the setting that
    the error is about, if any.
    """
    # The matrices are small, and a pool of BLAS threads would only spin against our own.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # On its way out, Python would search all that was loaded for garbage, for a third of a second.
    atexit.register(gc.freeze)
    _prepare_streams()
    _detach_error_stream()
    log_file = _start_log()
    try:
        work(log_file)
    except KeyboardInterrupt:
        raise SystemExit(EXIT_INTERRUPTED) from None
    except UserError as error:
        _log.warning("Refused: %s", error)
        fail(as_message(error), error.setting)
        raise SystemExit(EXIT_REFUSED) from None
    except Exception as error:
        _log.exception("Stopped by a failure.")
        fail(_failure_text(error, log_file), None)
        raise SystemExit(EXIT_FAILED) from None


def _failure_text(error: Exception, log_file: Path | None) -> Message:
    if isinstance(error, RunError):
        text = as_message(error)
    else:
        text = Message("Phasewell failed unexpectedly: {error}.", error=repr(error))
    if log_file is None:
        return text
    return Message("{failure} Details are in {log_file}", failure=text, log_file=log_file)


def _prepare_streams() -> None:
    """Make sure that printing cannot fail, whatever the terminal is."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # Started on Windows with no terminal.
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A Windows code page lacks most letters.


def _detach_error_stream() -> None:
    """Give `sys.stderr` a descriptor of its own.

    The sound library points descriptor 2 at nothing whenever it looks for speakers, which a switch
    does on another thread. An alarm that was printed at that moment would be lost.
    """
    stream = sys.stderr
    if stream is sys.__stderr__ and isinstance(stream, io.TextIOWrapper):
        with suppress(OSError):
            descriptor = os.dup(stream.fileno())
            sys.stderr = os.fdopen(
                descriptor, "w", buffering=1, encoding=stream.encoding, errors=stream.errors
            )
