"""The `phasewell` command: its subcommands, and how errors become exit codes."""

import io
import logging
import os
import sys
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from phasewell.cli import (
    convert,
    doctor,
    evaluate,
    export,
    info,
    maps,
    protocols,
    rigs,
    run,
    terminal,
    timing,
    train,
    watch,
)
from phasewell.cli.display import has_display, start_qt
from phasewell.cli.grouping import grouped
from phasewell.cli.log import start_log
from phasewell.cli.options import RunOptions
from phasewell.errors import RunError, UserError
from phasewell.gui.start import link

_log = logging.getLogger(__name__)

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    watch.demo,
    watch.monitor,
    run.run,
    train.train,
    watch.switch,
    watch.replay,
    evaluate.evaluate,
    maps.maps,
    info.info,
    convert.convert,
    export.export,
    doctor.doctor,
    rigs.rigs,
    timing.timing,
):
    app.command()(grouped(_command))
app.add_typer(protocols.app, name="protocols")


@app.callback(invoke_without_command=True)
def _phasewell(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A real-time EEG brain-computer interface. New here? Try: phasewell demo

    With no command, it opens the start window.
    """
    if version:
        from importlib import metadata

        print(f"Phasewell {metadata.version('phasewell')}")
        raise typer.Exit
    if context.invoked_subcommand is None and has_display():
        start_qt(RunOptions())
        from phasewell.gui.start.window import run_start_window

        run_start_window(log_file=context.obj)
    elif context.invoked_subcommand is None:
        print(context.get_help())


def main() -> None:
    # The matrices are small, and a pool of BLAS threads would only spin against our own.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    sys.setswitchinterval(0.001)  # By default a thread waits 5 ms for the interpreter lock.
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.winmm.timeBeginPeriod(1)  # By default every wait is rounded up to 15.6 ms.
    _prepare_streams()
    log_file = start_log()
    details = f" Details are in {log_file}" if log_file else ""
    try:
        link.open_if_asked()
        app(prog_name="phasewell", obj=log_file)
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    except UserError as error:
        _log.warning("Refused: %s", error)
        _leave(2, str(error))
    except RunError as error:
        _log.exception("Stopped by a failure.")
        _leave(1, f"{error}{details}")
    except Exception as error:
        _log.exception("Stopped by an unexpected error.")
        _leave(1, f"Phasewell failed unexpectedly: {error!r}.{details}")


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # Started on Windows with no terminal.
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A Windows code page lacks most letters.


def _leave(code: int, message: str) -> NoReturn:
    if link.is_open():
        link.tell("error", text=message)
    else:
        terminal.say(f"Error: {message}")
    raise SystemExit(code)
