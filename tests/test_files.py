import errno
import os
from pathlib import Path

import pytest

from phasewell import files
from phasewell.errors import RunError, UserError


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(files, "_ON_WINDOWS", True)
    monkeypatch.setattr(files, "_RETRY_PAUSES_S", (0, 0, 0))


def held_open(monkeypatch, n_refusals):
    """As Windows answers while another program has the file open."""
    replace, refusals = Path.replace, [PermissionError(errno.EACCES, "Denied")] * n_refusals

    def refusing(scratch, path):
        if refusals:
            raise refusals.pop()
        return replace(scratch, path)

    monkeypatch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize("name", ["con.model", "AUX.toml", "nul", "12:30.png", "why?.png", "a."])
def test_a_name_that_windows_cannot_store_is_refused_there(windows, tmp_path, name):
    with pytest.raises(UserError, match="Windows"):
        files.check_destination(tmp_path / name)


@pytest.mark.parametrize("name", ["control.model", "com10.toml", "señal 1.v2.png"])
def test_names_that_only_resemble_those_are_taken(windows, tmp_path, name):
    files.write_new(tmp_path / name, b"1")
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_on_windows_a_file_that_is_open_for_a_moment_is_replaced(windows, tmp_path, monkeypatch):
    (tmp_path / "a.tsv").write_bytes(b"old")
    held_open(monkeypatch, 3)
    files.write_text(tmp_path / "a.tsv", "ñ\n")
    assert (tmp_path / "a.tsv").read_bytes() == b"\xc3\xb1\n"


@pytest.mark.parametrize("quickly_copied_bytes", [0, 100])
def test_a_new_file_that_stays_held_is_copied(windows, tmp_path, monkeypatch, quickly_copied_bytes):
    monkeypatch.setattr(files, "_QUICKLY_COPIED_BYTES", quickly_copied_bytes)
    held_open(monkeypatch, 99)
    files.write_new(tmp_path / "a.toml", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.toml", b"new")]


def test_a_file_that_stays_open_is_kept_and_the_cause_is_told(windows, tmp_path, monkeypatch):
    (path := tmp_path / "a.tsv").write_bytes(b"old")
    held_open(monkeypatch, 4)
    with pytest.raises(RunError, match="Denied") as raised:
        files.write_text(path, "new")
    assert isinstance(raised.value.__cause__, PermissionError)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_a_failure_to_tidy_up_does_not_hide_the_failure_to_write(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(RunError, match=r"a\.tsv failed"):
        files.write_text(tmp_path / "file" / "a.tsv", "new")


def test_a_new_file_that_cannot_be_written_leaves_its_name_free(tmp_path, monkeypatch):
    def failing(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", failing)
    with pytest.raises(RunError):
        files.write_new(tmp_path / "rig.toml", b"1")
    assert list(tmp_path.iterdir()) == []
