"""What the windows remember: recent files, and the answers that seldom change."""

import json
import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from platformdirs import user_documents_path

from phasewell.errors import RunError
from phasewell.files import settings_folder, write_text

_log = logging.getLogger(__name__)

FORMAT_VERSION = 1

Shelf = Literal["recordings", "models", "rigs", "protocols", "studies", "results"]

_MOST_RECENT = 12
_Lists = dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class Memory:
    """The file is read at each use, so two windows share it. Losing it loses nothing of worth."""

    path: Path = field(default_factory=lambda: settings_folder() / "start-window.json")

    def recent(self, shelf: Shelf) -> tuple[str, ...]:
        """The latest first. A file may since have gone, or be on a disk that is unplugged."""
        return self._read("recent").get(shelf, ())

    def answer(self, key: str) -> tuple[str, ...]:
        return self._read("answers").get(key, ())

    @property
    def study_folder(self) -> Path:
        return Path(next(iter(self.recent("studies")), user_documents_path() / "Phasewell"))

    @property
    def results_folder(self) -> Path:
        """Apart from the recordings, since BIDS allows no stray files among them."""
        return Path(next(iter(self.recent("results")), user_documents_path() / "Phasewell results"))

    @property
    def set_up_folder(self) -> Path:
        """Where new rigs and protocols go."""
        latest = (Path(path).parent for path in (*self.recent("rigs"), *self.recent("protocols")))
        return next(filter(Path.is_dir, latest), user_documents_path() / "Phasewell set-up")

    def add(self, shelf: Shelf, paths: Iterable[str]) -> None:
        kept = tuple(dict.fromkeys([*paths, *self.recent(shelf)]))[:_MOST_RECENT]
        self._write("recent", {shelf: kept})

    def keep(self, answers: Mapping[str, tuple[str, ...]]) -> None:
        self._write("answers", answers)

    def _stored(self) -> dict[str, object]:
        try:
            stored = json.loads(self.path.read_bytes())
        except (OSError, ValueError, RecursionError):
            return {}
        return stored if isinstance(stored, dict) else {}

    def _read(self, part: str) -> _Lists:
        lists = self._stored().get(part)
        return {
            key: tuple(text for text in texts if isinstance(text, str) and "\0" not in text)
            for key, texts in (lists.items() if isinstance(lists, dict) else ())
            if isinstance(texts, list)
        }

    def _write(self, part: str, changes: Mapping[str, tuple[str, ...]]) -> None:
        stored, before = self._stored(), self._read(part)
        version = stored.get("format_version")
        if changes.items() <= before.items():
            return
        if isinstance(version, int) and version > FORMAT_VERSION:
            return  # It belongs to a newer Phasewell.
        stored |= {"format_version": FORMAT_VERSION, part: {**before, **changes}}
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_text(self.path, json.dumps(stored, indent=1), sync=False)
        except (OSError, RunError) as error:
            _log.warning("The start window cannot remember anything: %s", error)
