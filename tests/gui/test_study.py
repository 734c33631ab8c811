"""The study in the start window, on a folder of real runs."""

import json
import re

from phasewell import open_recording
from phasewell.analysis.inventory import take_inventory
from phasewell.gui.results.of_live import of_sitting
from phasewell.gui.start import menu
from phasewell.gui.start.next_steps import next_steps
from phasewell.gui.terms import clock_text
from phasewell.recording.review import Review
from tests.gui.driving import LEFT, ended, shown_text, until
from tests.recorded_study import PROTOCOL, WITHIN_RUN_2_S, delete, record
from tests.signals import noise, write_edf


def read(qtbot, window):
    window.open_form(menu.STUDY, {})
    until(qtbot, lambda: not window.form.lookup.pending)
    return window.form


def cells(page):
    return [[item.text(n).strip() for n in (0, 2, 4, 5)] for item in page.tree.rows]


def pick(qtbot, page, number):
    item = list(page.tree.rows)[number]
    page.tree.scrollToItem(item)
    qtbot.mouseClick(page.tree.viewport(), LEFT, pos=page.tree.visualItemRect(item).center())


def test_it_shows_who_was_recorded_how_far_and_with_how_many_good_trials(qtbot, study, window):
    review = Review(open_recording(next(study.glob("sub-01/eeg/*01_eeg.vhdr"))))
    for trial, status in enumerate(("discarded", "suggested-eyes", "eyes", "clean")):
        review.mark_trial(trial, status)
    page = read(qtbot, window)
    switch = cells(page).pop(5)
    assert switch[0] == "Switch: theirs"
    assert [row for row in cells(page) if row != switch] == [
        ["All subjects", "", "47 of 50", "1"],
        ["Subject 01", "", "29 of 32", "1"],
        ["small (simulated)", "Complete", "29 of 32", "1"],
        ["Run 01", "Complete", "13 of 16", "1"],
        ["Run 02", "Complete", "16 of 16", ""],
        ["Subject 2", "", "18 of 18", ""],
        ["small, session a (simulated)", "Cut short in run 2 of 2", "18 of 18", ""],
        ["Run 01", "Complete", "16 of 16", ""],
        ["Run 02", "Cut short", "2 of 2", ""],
    ]


def test_a_sitting_is_resumed_with_nothing_typed(qtbot, study, window, memory):
    memory.keep({"source": ("cyton:COM9",), "language": ("es",)})
    pick(qtbot, page := read(qtbot, window), 2)
    assert not page.offers["resume"].isEnabled()
    pick(qtbot, page, 7)
    qtbot.mouseClick(page.offers["resume"], LEFT)
    until(qtbot, window.form.editors["resume"].isVisible)
    asked = menu.EXPERIMENT.request(window.form.answers())
    assert (asked.resume, asked.subject, asked.session, asked.out) == (True, "2", "a", study)
    assert (asked.source, asked.language) == ("synthetic", None)
    assert asked.protocol == memory.recent("protocols")[0]


def test_every_offer_of_every_row_fills_its_form(qtbot, study, window):
    reached = set()
    for number in range(len(read(qtbot, window).tree.rows)):
        for key in set(window.form.offers) - {"review", "describe", "folder", "report"}:
            pick(qtbot, page := window.form, number)
            if key in page._steps:
                page._take(key)
                step, given = page._steps[key], window.form.answers()
                reached.add(window.item)
                assert all(given[k] == v for k, v in step.answers.items() if any(v)), key
                read(qtbot, window)
    assert reached == {
        *(menu.MAPS, menu.EVALUATE, menu.TRAIN_DECODER, menu.TRAIN_SWITCH, menu.EXPORT),
        *(menu.EXPERIMENT, menu.REPLAY, menu.CONVERT, menu.SWITCH),
    }


def test_a_job_begun_from_a_row_comes_back_to_that_row(qtbot, study, window):
    pick(qtbot, page := read(qtbot, window), 4)
    page.offers["describe"].trigger()
    assert ended(qtbot, window) == "done"
    assert "w/no: 8; w/sí: 8" in shown_text(window.page)
    qtbot.mouseClick(window.page.steps[-1], LEFT)
    until(qtbot, lambda: not page.lookup.pending)
    assert page.tree.picked.run.number == "02"


def test_damage_is_told_and_the_rest_is_still_listed(study):
    next(study.rglob("sub-01*sitting-01.json")).write_text("{")
    next(study.rglob("theirs.model")).write_text("no model")
    crashed = next(study.glob("sub-01/eeg/*02_eeg.json"))
    crashed.write_text(json.dumps({"TaskName": "small"}))
    (folder := study / "sub-x" / "eeg").mkdir(parents=True)
    write_edf(folder / "sub-x_task-rest_eeg.edf", noise(2, 512))
    found = take_inventory(study)
    assert ["sitting-01" in found.faults[0], "theirs.model" in found.faults[1]] == [True, True]
    states = {c: [r.state for g in own.groups for r in g.runs] for c, own in found.subjects.items()}
    assert states == {
        "01": ["complete", "cut short"],
        "2": ["complete", "cut short"],
        "x": ["complete"],
    }


def test_a_folder_that_is_not_there_is_an_empty_study(qtbot, window):
    page = read(qtbot, window)
    assert page.note.text().startswith("Nothing has been recorded")
    assert not any(offer.isEnabled() for offer in page.offers.values())


def test_a_deleted_run_is_shown_as_missing_and_can_be_recorded_again(qtbot, study, window):
    delete(study, "sub-01*run-01*")
    pick(qtbot, page := read(qtbot, window), 2)
    assert cells(page)[2] == ["small (simulated)", "Runs missing: 1", "16 of 16", ""]
    assert page.note.text().endswith("files are gone: 1.")
    assert page.offers["resume"].isEnabled()


def test_a_sitting_whose_list_is_gone_is_shown_resumed_and_reviewed_whole(
    qtbot, window, memory, tmp_path
):
    (words := tmp_path / "hands.csv").write_text("name,code\nleft,1\nright,2\n")
    text = re.sub("lists.hands = .*", 'lists.hands = "hands.csv"', PROTOCOL)
    stopped = record(tmp_path, text, duration=WITHIN_RUN_2_S)
    words.unlink()
    memory.add("protocols", [str(tmp_path / "lr.toml")])
    memory.add("studies", [str(tmp_path / "study")])
    pick(qtbot, page := read(qtbot, window), 1)
    qtbot.mouseClick(page.offers["resume"], LEFT)
    until(qtbot, window.form.editors["resume"].isVisible)
    until(qtbot, window.form.editors["overview"].preview.isVisible)
    assert "hands.csv" not in shown_text(window.form)

    resumed = record(tmp_path, text, resume=True)
    steps = next_steps(menu.EXPERIMENT, window.form.answers(), resumed)
    review = next(step for step in steps if step.item is menu.REVIEW)
    assert review.answers["files"] == tuple(map(str, stopped.recordings + resumed.recordings))
    length_s = sum(open_recording(path).n_samples for path in stopped.recordings) / 128
    length_s += resumed.n_samples / 128
    assert of_sitting(resumed).figures[:2] == [
        (str(sum(stopped.good_trials.values()) + 8), "good trials"),
        (clock_text(length_s), "of signal"),
    ]


def test_the_marks_of_an_electrode_check_go_along_to_the_experiment(tmp_path):
    checked = record(tmp_path, duration=1, bad="C3,Cz")
    step = next(iter(next_steps(menu.MONITOR, {"source": ("synthetic",)}, checked)))
    answers = {**step.answers, "protocol": ("oddball",), "subject": ("01",), "out": ("study",)}
    assert menu.EXPERIMENT.request(answers).bad == ("C3", "Cz")
