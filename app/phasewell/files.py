"""Writing files so that a failure never leaves half of one, and checking their names first."""

import atexit
import errno
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from phasewell.errors import RunError, UserError, about, system_reason
from phasewell.messages import Message
from phasewell.setting_names import named

_ON_WINDOWS = os.name == "nt"
_DEVICE_NAME = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\..*)?", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]|[. ]$')
"""What Windows does not allow in a name."""
_RETRY_PAUSES_S = (0.005, 0.015, 0.03, 0.05, *[0.1] * 29)
"""How long to wait, each time that a file is held: 3 s in all. A scanner takes under a second."""
_QUICKLY_COPIED_BYTES = 16 << 20
"""A new file up to this size is copied into its place at once, if it cannot be moved there."""
_DELETED_ON_CLOSING: int = getattr(os, "O_TEMPORARY", 0)
"""Has Windows delete a file as soon as nothing holds it."""
_SCRATCH_PREFIX = ".phasewell-"

_Value = TypeVar("_Value")

_held_scratches: set[Path] = set()
"""The scratch files that could not be deleted yet."""


def check_destination(path: Path) -> None:
    """Refuse a path that cannot take a file, before long work is spent on it."""
    try:
        if path.is_dir():
            raise UserError(
                Message("{path} is a folder. Give the name of a file to write.", path=path)
            )
        if _ON_WINDOWS:
            _check_windows_name(path)
        if not path.parent.is_dir():
            raise UserError(
                Message(
                    "Cannot write {path}: there is no folder {folder}. Make it.",
                    path=path,
                    folder=path.parent,
                )
            )
        probe_folder(path.parent)
    except OSError as error:
        raise UserError(
            Message(
                "Cannot write {path}: {reason}. Choose another place.",
                path=path,
                reason=system_reason(error),
            )
        ) from error


def probe_folder(folder: Path) -> None:
    """Raise OSError unless a file can be made there.

    `tempfile` is no good for this: on Windows, it answers a refusal by trying other names.
    """
    probe = scratch_in(folder)
    os.close(os.open(probe, os.O_CREAT | os.O_EXCL | os.O_WRONLY | _DELETED_ON_CLOSING))
    discard([probe])


@contextmanager
def replacing(path: Path, *, sync: bool = True) -> Iterator[BinaryIO]:
    """Write a file beside `path`, and move it into place only once it is whole and on disk."""
    scratch = scratch_in(path.parent)
    try:
        with staging(scratch, path, sync) as file:
            yield file
        move_into_place(scratch, path)
    except OSError as error:
        raise writing_failed(path, error) from error
    finally:
        discard([scratch])


@contextmanager
def staging(scratch: Path, path: Path, sync: bool) -> Iterator[BinaryIO]:
    """Write the scratch file that is to take the place of `path`."""
    with scratch.open("xb") as file:
        yield file
        file.flush()
        if sync:
            os.fsync(file.fileno())
    if not _ON_WINDOWS:
        with suppress(OSError):  # A new file has no permissions to keep.
            shutil.copymode(path, scratch)


def writing_failed(path: Path, error: OSError) -> RunError:
    """Return the error for a file that was not written. It never names a scratch file."""
    return RunError(
        Message("Writing {path} failed: {reason}.", path=path, reason=system_reason(error))
    )


def keep_aside(path: Path) -> Path:
    """Copy a user's file under a free name, before it is replaced."""
    copy = free_name(path.parent, path.name, ".bak")
    write_bytes(copy, path.read_bytes())
    return copy


def held_by_spreadsheet(path: Path) -> bool:
    """Whether LibreOffice or Excel has the file open, going by the lock file that each leaves."""
    lock_names = f".~lock.{path.name}#", f"~${path.name}"
    return any(path.with_name(name).exists() for name in lock_names)


def is_held(error: BaseException | None) -> bool:
    """Tell whether an error may only mean that another program has the file open.

    Windows says so with a refusal, and a Windows share that is mounted elsewhere with "busy".
    """
    is_busy = isinstance(error, OSError) and error.errno == errno.EBUSY
    return is_busy or isinstance(error, PermissionError)


def patiently(attempt: Callable[[], _Value]) -> _Value:
    """Do something to a file, and try again for a few seconds while another program holds it."""
    for pause_s in _RETRY_PAUSES_S:
        try:
            return attempt()
        except OSError as error:
            if not is_held(error):
                raise
        time.sleep(pause_s)
    return attempt()


def discard(paths: Iterable[Path]) -> None:
    """Delete files, passing over any that cannot be deleted.

    One that is held open, as by a virus scanner, must not keep the rest or hide a failure. If it
    is a scratch file, it is tried again with every later call, and as the program ends.
    """
    for path in [*_held_scratches.copy(), *paths]:
        try:
            path.unlink(missing_ok=True)
            _held_scratches.discard(path)
        except OSError as error:
            if is_held(error) and path.name.startswith(_SCRATCH_PREFIX):
                _held_scratches.add(path)


@atexit.register
def _discard_held_scratches() -> None:
    for pause_s in _RETRY_PAUSES_S:
        discard([])
        if not _held_scratches:
            return
        time.sleep(pause_s)


def move_into_place(scratch: Path, path: Path) -> None:
    """Rename a finished file over `path`, in one step.

    Windows refuses while either file is open, and a virus scanner opens each new one for a moment.
    So it is tried for a few seconds. Where there is nothing to lose at `path`, a copy will do.
    """
    if scratch.stat().st_size <= _QUICKLY_COPIED_BYTES:
        patiently(lambda: _move_or_copy(scratch, path))
        return
    try:
        patiently(lambda: scratch.replace(path))
    except OSError:
        _move_or_copy(scratch, path)


def _move_or_copy(scratch: Path, path: Path) -> None:
    """Try once to rename a file over `path`. If it is held, copy it, but never over any content."""
    try:
        scratch.replace(path)
    except OSError as error:
        if not is_held(error) or (path.exists() and path.stat().st_size):
            raise
        with scratch.open("rb") as source:
            fill(path, source)
        discard([scratch])


def fill(path: Path, source: BinaryIO) -> None:
    """Write a file that is missing or empty where it stands. A failure leaves none of it."""
    file = path.open("wb")
    try:
        with file:
            shutil.copyfileobj(source, file)
            file.flush()
            os.fsync(file.fileno())
    except BaseException:
        discard([path])
        raise


def write_bytes(path: Path, content: bytes, *, sync: bool = True) -> None:
    """Write a whole file, in place of any that is there."""
    with replacing(path, sync=sync) as file:
        file.write(content)


def write_text(path: Path, text: str, *, sync: bool = True) -> None:
    """Write a whole file as UTF-8, in place of any that is there."""
    write_bytes(path, text.encode(errors="replace"), sync=sync)


def content_of(path: Path) -> bytes | None:
    """Read a whole file, waiting a little if it is held. Return None if there is none."""
    try:
        return patiently(path.read_bytes)
    except FileNotFoundError:
        return None


def spare_of(path: Path) -> Path:
    """Return where a file's final version is left, if another program holds the file itself."""
    return path.with_name(f"{path.name}.new")


def latest_version(path: Path) -> Path:
    """Return the file to read for `path`: the spare beside it, if one was left."""
    spare = spare_of(path)
    return spare if os.path.isfile(spare) else path  # noqa: PTH113 (A name may be too long.)


def write_new(path: Path, content: bytes) -> None:
    """Write a small file, and never in place of another."""
    check_destination(path)
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise UserError(
            Message("{path} exists already, and is kept. Choose another name.", path=path)
        ) from None
    try:
        write_bytes(path, content)
    except BaseException:
        discard([path])
        raise


def _check_windows_name(path: Path) -> None:
    """Refuse a name that Windows does not allow.

    Some of these raise no error there: the data goes to a device, or to a hidden stream.
    """
    if device := _DEVICE_NAME.fullmatch(path.name):
        raise UserError(
            Message(
                "Cannot write {path}: Windows keeps the name {name} for a device. Choose another.",
                path=path,
                name=device[1],
            )
        )
    if _FORBIDDEN.search(path.name):
        raise UserError(
            Message(
                'Cannot write {path}: on Windows, a name cannot hold < > : " | ? or *, nor end in '
                "a dot or a space. Choose another.",
                path=path,
            )
        )


def scratch_in(folder: Path) -> Path:
    """Return a new hidden name in the folder, for a file that is not whole yet."""
    return folder / f"{_SCRATCH_PREFIX}{secrets.token_hex(6)}.part"


def check_outputs(outputs: Mapping[str, tuple[Path | None, str]], inputs: Iterable[Path]) -> None:
    """Refuse an output that cannot be written, has the wrong suffix, or would replace another file.

    `outputs` gives, for each setting, its path or None, and the suffix that it needs. No path may
    be one of `inputs`, or be named by two settings.
    """
    taken = {path.resolve() for path in inputs}
    for setting, (path, suffix) in outputs.items():
        if path is None:
            continue
        with about(setting):
            check_destination(path)
            _check_suffix(path, suffix, setting)
            if path.resolve() in taken:
                raise UserError(
                    Message(
                        "{path} is named twice, and would be written over. Change {setting}.",
                        path=path,
                        setting=named(setting),
                    )
                )
        taken.add(path.resolve())


def _check_suffix(path: Path, wanted: str, setting: str) -> None:
    suffix = path.suffix.lower()
    if suffix == ".htm":
        suffix = ".html"
    if suffix != wanted:
        raise UserError(
            Message(
                "End the name for {setting} with {suffix}, not {name}.",
                setting=named(setting),
                suffix=wanted,
                name=path.name,
            )
        )


def free_name(folder: Path, stem: str, suffix: str) -> Path:
    """Return the first of `stem`, `stem-2`, `stem-3` and so on that is not taken in the folder."""
    path = folder / f"{stem}{suffix}"
    number = 1
    while os.path.lexists(path):
        number += 1
        path = folder / f"{stem}-{number}{suffix}"
    return path


def settings_folder() -> Path:
    """Return the folder in which Phasewell keeps what it remembers for this user."""
    from platformdirs import user_config_path

    return Path(os.environ.get("PHASEWELL_CONFIG_DIR") or user_config_path("phasewell", False))
