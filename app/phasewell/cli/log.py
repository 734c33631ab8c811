"""The log file, which the start window and its jobs all write to."""

import logging
import os
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path


class _SharedFile(RotatingFileHandler):
    """It is closed between records: Windows cannot rotate a file that another process holds."""

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        self.let_go()

    def let_go(self) -> None:
        stream, self.stream = self.stream, None
        if stream:
            with suppress(OSError):
                stream.close()


def start_log() -> Path | None:
    from platformdirs import user_log_path

    folder = Path(os.environ.get("PHASEWELL_LOG_DIR") or user_log_path("phasewell", False))
    path, logger = folder / "phasewell.log", logging.getLogger("phasewell")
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
