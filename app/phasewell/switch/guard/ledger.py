"""Each person's credit between uses, so that starting again is no way round the budget."""

import hashlib
import logging
from contextlib import suppress

from filelock import FileLock

from phasewell.errors import RunError
from phasewell.files import settings_folder, write_text
from phasewell.switch.guard.wager import MOST_CREDIT

_log = logging.getLogger(__name__)


class Ledger:
    """Credit is taken out whole, so neither a crash nor a second switch can spend it twice."""

    def __init__(self, person: str) -> None:
        name = hashlib.sha256(person.casefold().encode(errors="replace")).hexdigest()[:16]
        self._path = settings_folder() / "guard-credit" / f"{name}.txt"

    def take(self) -> float | None:
        """None at a first start. If nothing can be kept, each start has 0."""
        return self._exchange(None)

    def put_back(self, credit: float) -> None:
        self._exchange(credit)

    def _exchange(self, added: float | None) -> float | None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self._path.with_suffix(".lock"), timeout=5):
                held = self._read()
                left = 0.0 if added is None else min((held or 0.0) + added, MOST_CREDIT)
                write_text(self._path, f"{left!r}\n")
        except (OSError, RunError) as error:
            _log.warning("The guard's credit cannot be kept: %s", error)
            return 0.0
        return held

    def _read(self) -> float | None:
        if not self._path.exists():
            return None
        with suppress(ValueError):
            if 0 <= (held := float(self._path.read_bytes())) <= MOST_CREDIT:
                return held
        return 0.0
