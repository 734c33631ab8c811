"""Files that are replaced again and again by threads that must never wait for another program.

On Windows a file cannot be replaced while anything has it open: a spreadsheet for an hour, or a
virus scanner for a moment. The scanner opens each new file too, so the one that is to take the
old one's place is kept until it can be moved. A fresh one would only be held in its turn.
"""

import atexit
import io
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from phasewell.errors import RunError
from phasewell.files import (
    discard,
    fill,
    is_held,
    keep_aside,
    patiently,
    scratch_in,
    spare_of,
    staging,
    writing_failed,
)
from phasewell.messages import Message

_RETRY_EVERY_S = 0.1
"""How often a file that is held is tried again."""


class HeldFilesError(RunError):
    """Another program holds these `paths`, so the final version of each was left beside it."""

    paths: Sequence[Path] = ()

    @classmethod
    def of(cls, paths: Sequence[Path]) -> "HeldFilesError | None":
        """Return the error for these files, or None if there are none."""
        if not paths:
            return None
        names, *others = map(str, paths)
        for other in others:
            names = Message("{first} and {second}", first=names, second=other)
        error = cls(
            Message(
                "Another program has {paths} open. Close it, and put the file of the same name "
                "that ends in .new in its place.",
                paths=names,
            )
        )
        error.paths = paths
        return error


class UpdatedFiles:
    """Writes whole files. One that is held is written by a thread as soon as it is let go.

    With `keeps_edits`, a file whose content someone else has changed is copied before it is
    replaced. `set_aside` then has its path and that of the copy. Thread-safe.
    """

    def __init__(self, keeps_edits: bool = True) -> None:
        self.set_aside: list[tuple[Path, Path]] = []
        self._keeps_edits = keeps_edits
        self._files: dict[Path, _UpdatedFile] = {}
        self._has_finished = False
        self._is_retrying = False
        self._lock = threading.Lock()

    @property
    def held_error(self) -> HeldFilesError | None:
        """Names the files that are still behind since `finish`, if there are any."""
        files = list(self._files.values())  # A copy, as another thread may add one.
        return HeldFilesError.of([file.path for file in files if file.has_spare and file.is_behind])

    def write(self, path: Path, content: str | bytes, *, sync: bool = True) -> None:
        """Give a file its new content, now if that can be. Text is written as UTF-8."""
        if isinstance(content, str):
            content = content.encode(errors="replace")
        with self._lock:
            if path not in self._files:
                self._files[path] = _UpdatedFile(
                    path, self.set_aside if self._keeps_edits else None
                )
            file = self._files[path]
            file.want(content, sync)
            if file.catch_up():
                return
            if self._has_finished or file.has_spare:
                file.leave_spare()
            if not self._is_retrying:
                self._is_retrying = True
                atexit.register(self._stop_retrying)
                threading.Thread(target=self._retry, name="held files", daemon=True).start()

    def catch_up(self) -> bool:
        """Try each file that is behind once more. Return whether none is left."""
        with self._lock:
            return self._catch_up()

    def finish(self) -> None:
        """Wait a few seconds for any file that is held, and then leave its content beside it."""

        def attempt() -> None:
            if not self.catch_up():
                raise PermissionError

        with suppress(PermissionError):
            patiently(attempt)
        with self._lock:
            self._has_finished = True
            for file in self._files.values():
                file.leave_spare()

    def _catch_up(self) -> bool:
        results = [file.catch_up() for file in self._files.values()]
        return all(results)

    def _retry(self) -> None:
        while True:
            time.sleep(_RETRY_EVERY_S)
            with self._lock:
                try:
                    self._is_retrying = self._is_retrying and not self._catch_up()
                except RunError:  # Whoever writes or catches up next is told of it.
                    self._is_retrying = False
                if not self._is_retrying:
                    atexit.unregister(self._stop_retrying)
                    return

    def _stop_retrying(self) -> None:
        """Leave no scratch file behind as the program ends."""
        with self._lock:
            self._is_retrying = False
            for file in self._files.values():
                file.unstage()


class _UpdatedFile:
    """One file: what it should hold, and how far that has come."""

    def __init__(self, path: Path, set_aside: list[tuple[Path, Path]] | None) -> None:
        self.path = path
        self.is_behind = False
        self.has_spare = spare_of(path).exists()
        self._set_aside = set_aside
        self._wanted = b""
        self._sync = True
        self._known: bytes | None = None
        """What the file held when it was last written here, or was last set aside."""
        self._staged: tuple[Path, bytes] | None = None
        """A scratch file that waits to be moved into place, and its content."""

    def want(self, content: bytes, sync: bool) -> None:
        self._wanted = content
        self._sync = sync
        self.is_behind = True

    def catch_up(self) -> bool:
        """Try once to bring the file up to date, and to remove its spare. Return whether it is."""
        try:
            if self.has_spare and not spare_of(self.path).exists():
                self._leave_to_others()
            if self.is_behind:
                self._replace()
            if self.has_spare:
                spare_of(self.path).unlink(missing_ok=True)
                self.has_spare = False
        except OSError as error:
            if not is_held(error):
                self.unstage()
                raise writing_failed(self.path, error) from error
            return False
        except RunError as error:
            if not is_held(error.__cause__):
                raise
            return False
        return True

    def leave_spare(self) -> None:
        """If the file is behind, write what it should hold beside it."""
        if not (self.is_behind or self.has_spare):
            return
        spare = spare_of(self.path)
        try:
            if not spare.exists() or spare.read_bytes() != self._wanted:
                fill(spare, io.BytesIO(self._wanted))
        except OSError as error:
            raise writing_failed(spare, error) from error
        self.has_spare = True

    def _leave_to_others(self) -> None:
        """Stop trying, since a person or a review has put the spare in the file's place."""
        self.unstage()
        self.has_spare = False
        self.is_behind = False

    def _replace(self) -> None:
        """Move into place what has been waiting, and then what is wanted by now."""
        while (on_disk := self._content_on_disk()) != self._wanted:
            scratch, content = self._stage()
            try:
                scratch.replace(self.path)
            except OSError as error:
                if on_disk or not is_held(error):
                    raise
                content = self._wanted  # With nothing to lose, it can be written where it stands.
                fill(self.path, io.BytesIO(content))
                discard([scratch])
            self._staged = None
            self._known = content
            if content == self._wanted:
                break
        self.unstage()
        self._known = self._wanted
        self.is_behind = False

    def _stage(self) -> tuple[Path, bytes]:
        """Return the scratch file that is waiting, or else write one."""
        if self._staged is None or not self._staged[0].exists():
            scratch = scratch_in(self.path.parent)
            try:
                with staging(scratch, self.path, self._sync) as file:
                    file.write(self._wanted)
            except OSError:
                discard([scratch])
                raise
            self._staged = scratch, self._wanted
        return self._staged

    def _content_on_disk(self) -> bytes | None:
        """Read the file, and keep a copy of it if someone else has changed it."""
        try:
            content = self.path.read_bytes()
        except FileNotFoundError:
            return None
        is_edited = self._known is not None and content not in (self._known, self._wanted)
        if is_edited and self._set_aside is not None:
            self._set_aside.append((self.path, keep_aside(self.path)))
            self._known = content
        return content

    def unstage(self) -> None:
        """Delete the scratch file that is waiting, if there is one."""
        if self._staged:
            discard([self._staged[0]])
        self._staged = None
