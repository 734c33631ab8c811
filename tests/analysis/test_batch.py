import multiprocessing
import sys
import time
from pathlib import Path

import pytest

from phasewell import UserError, open_recording
from phasewell.analysis.batch import n_processes, run_each, staging
from phasewell.errors import RunError
from tests.classes import planted_file


def test_one_bad_item_is_reported_and_the_rest_go_on(tmp_path, caplog):
    paths, shares = [tmp_path / "none.edf", planted_file(tmp_path / "a.edf"), 7], []
    results, failures = run_each(lambda path, _: open_recording(path), paths, 1, shares.append)
    assert [recording.path for recording in results] == [paths[1]]
    assert [failure.item for failure in failures] == [paths[0], 7]
    assert shares == [0, 1 / 3, 2 / 3, 1]
    assert [type(failure.error()) for failure in failures] == [UserError, RunError]
    assert caplog.text.count("Traceback") == 1


def test_progress_within_an_item_counts_towards_the_whole():
    shares = []
    run_each(lambda item, progress: progress(0.5), "ab", 1, shares.append)
    assert shares == [0, 0.25, 0.5, 0.75, 1]


def test_without_a_console_on_windows_the_work_stays_in_one_process(monkeypatch):
    assert n_processes(4) == 4
    monkeypatch.setattr(sys, "executable", "Scripts/pythonw.exe")
    assert n_processes(4) == n_processes(-1) == 1


def test_an_interrupted_batch_leaves_nothing_and_keeps_what_was_there(tmp_path):
    def write(interrupted):
        with staging(tmp_path) as stage:
            (stage / "a.npz").write_text(str(interrupted))
            if interrupted:
                raise KeyboardInterrupt

    write(False)
    with pytest.raises(KeyboardInterrupt):
        write(True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.npz", "False")]


def test_an_interruption_ends_the_workers():
    def interrupt(share):
        if share:
            workers.extend(multiprocessing.active_children())
            raise KeyboardInterrupt

    workers = []
    with pytest.raises(KeyboardInterrupt):
        run_each(lambda pause_s, _: time.sleep(pause_s), [0, 600, 600], 2, interrupt)
    assert len(workers) >= 2
    assert not multiprocessing.active_children()


def test_a_failure_comes_back_from_a_worker_with_its_template():
    _, (failure, _) = run_each(lambda jobs, _: n_processes(jobs), [0, -2], 2)
    assert failure.text == str(failure) == f"0 is left out. {failure.message}"
    assert "--jobs TAKES A NUMBER" in failure.text.reworded(
        lambda template: template.english.replace("takes a number", "TAKES A NUMBER")
    )


def test_workers_that_are_used_again_find_a_relative_path_in_the_present_folder(
    tmp_path, monkeypatch
):
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        Path("a.txt").write_text(name)
        texts, _ = run_each(lambda path, _: path.read_text(), [Path("a.txt")] * 4, 2)
        assert texts == [name] * 4
