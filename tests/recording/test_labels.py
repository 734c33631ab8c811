"""Labels can be named however they are spelt, and are read from wherever a file has them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phasewell
from phasewell.errors import UserError
from phasewell.gui.start.forms import lookups
from phasewell.name_lists import split_names
from phasewell.recording.event_names import all_events_named, classes_in
from phasewell.recording.readers.triggers import with_trigger_events, with_triggers
from phasewell.recording.review import Review
from phasewell.stream import Block, Event
from phasewell.stream.rules.pulses import CodeChanges, LivePulses
from tests.signals import in_memory, noise, write_edf


def labelled(*labels):
    events = [Event(10 * number, 5, label) for number, label in enumerate(labels)]
    return in_memory(noise(2, 200), events=events)


def classes(typed, *recordings):
    """Each recording's classes by label, for a list as it is typed."""
    events = all_events_named(split_names(typed), recordings)
    of_each = [(classes_in(each, events), each.event_counts) for each in recordings]
    return [
        {label: found[label] for label in present if label in found} for found, present in of_each
    ]


@pytest.mark.parametrize(
    ("typed", "other"),
    [
        ("stim/1", "STIM/1"),
        ("2", "2.000000000000000"),
        ("code/2.5", "code/2.500000e+00"),
        ("100", "100.0"),
        ("S 1", "S  1"),
        ("left", "Comment/left"),
    ],
)
def test_another_spelling_is_the_same_label(typed, other):
    assert classes(typed, labelled(other, "20", "x")) == [{other: typed}]
    both = [labelled(typed), labelled(other)]
    assert classes(typed, *both) == [{typed: typed}, {other: typed}]
    first, second = classes("*", *both)
    assert first[typed] == second[other]


def test_spellings_that_a_recording_or_the_user_tells_apart_stay_apart():
    assert classes("a", labelled("a", "A"), labelled("A")) == [{"a": "a"}, {}]
    assert classes("x=a,y=A", labelled("a"), labelled("A")) == [{"a": "x"}, {"A": "y"}]


@pytest.mark.parametrize(
    "typed",
    [
        "l=mi,2,0,3,r=mi,2,1,3",
        '"l=mi,2,0,3", "r=mi,2,1,3"',
        "l=mi,2,0,*,r=MI, 2, 1, 3.0",
    ],
)
def test_labels_with_commas_can_be_named(typed):
    recording = labelled("mi,2,0,3", "mi,2,1,3", "end")
    assert classes(typed, recording) == [{"mi,2,0,3": "l", "mi,2,1,3": "r"}]


def test_half_of_a_label_with_commas_is_refused_with_the_way_to_type_it():
    with pytest.raises(UserError, match="double quotes"):
        classes("mi,2,9", labelled("mi,2,0"))


def test_jobs_and_forms_take_labels_with_commas_and_other_spellings(tmp_path):
    files = []
    for seed, labels in enumerate([("mi,0", "mi,1"), ("MI,0.0", "MI,1.0")]):
        events = [Event(128 * (2 + 3 * n), 256, labels[n % 2]) for n in range(12)]
        files.append(write_edf(tmp_path / f"{seed}.edf", noise(4, 5120, seed), 128, events=events))
    offers = lookups.events(tuple(map(str, files)), "")
    assert offers == {"mi,0": "mi,0 (12)", "mi,1": "mi,1 (12)"}
    for typed in ("mi,0,mi,1", list(offers)):
        trained = phasewell.train_decoder(files, classes=typed, decoder="logvar+lda")
        assert trained.epochs == {"mi,0": 12, "mi,1": 12}
    mapped = phasewell.map_epochs(files, contrast="mi,0,mi,1", freqs=2, band=(10, 20))
    assert list(mapped.results[0].classes) == ["mi,0", "mi,1"]


def bids_run(folder, **columns):
    onsets = {"onset": ["1", "3", "5", "7"], "duration": ["1"] * 4}
    table = {**onsets, **{name: cells.split() for name, cells in columns.items()}}
    lines = ["\t".join(cells) for cells in (table, *zip(*table.values(), strict=True))]
    (folder / "dataset_description.json").write_text("{}")
    (folder / "sub-01_task-x_events.tsv").write_text("\n".join(lines))
    return write_edf(folder / "sub-01_task-x_eeg.edf", noise(2, 2560))


@pytest.mark.parametrize("column", ["stim_type", "event_type", "condition", "hand"])
def test_labels_come_from_another_column_and_outlast_a_review(column, tmp_path):
    others = {"block": "1 1 2 2", "response_time": "0.3 0.4 0.5 0.6"}
    file = bids_run(tmp_path, **others, **{column: "left right left right"})
    recording = phasewell.open_recording(file)
    assert recording.event_counts == {"left": 2, "right": 2}
    assert any(column in text for text in recording.info.warnings) != column.endswith("_type")
    Review(recording).mark_trial(0, "discarded")
    expected = {"BAD_discarded": 1, "left": 2, "right": 2}
    assert phasewell.open_recording(file).event_counts == expected


def test_a_label_can_be_named_by_its_value_and_any_column_gives_events(tmp_path):
    file = bids_run(tmp_path, event_type="go go stop stop", value="1 1 2 2", hand="l r l r")
    recording = phasewell.open_recording(file, events_from=["Hand"])
    assert recording.event_counts == {"go": 2, "hand/l": 2, "hand/r": 2, "stop": 2}
    assert classes("1,2", phasewell.open_recording(file)) == [{"go": "1", "stop": "2"}]


@pytest.mark.parametrize(
    ("rest", "codes", "pulses"),
    [
        (0, [1, 3, 3, 3], [(0, 3)]),
        (0, [3, 3, 3, 2], [(0, 3)]),
        (0, [1, 5, 7, 7, 7, 6], [(0, 7)]),
        (0, [1, 1, 3, 2, 2], [(0, 1), (2, 2)]),
        (255, [254, 252, 252, 253], [(0, 252)]),
        (0, [1, 0, 3, 0, 2], [(0, 1), (2, 3), (4, 2)]),
        (0, [1, 3], [(0, 1), (1, 3)]),
        (0, [4, 3, 3, 3], [(0, 4), (1, 3)]),
        (0, [4, 4, 5, 4, 4], [(0, 4), (2, 5), (3, 4)]),
    ],
)
def test_a_passing_code_is_no_pulse_and_a_true_one_sample_trigger_is(rest, codes, pulses):
    line = np.array([[rest] * 300 + codes + [rest] * 300], dtype=np.float32)
    recording = in_memory(line, names=["port"])
    info = with_triggers(recording.info, ["port"])
    expected = [(300 + sample, f"port/{code}") for sample, code in pulses]
    in_file = with_trigger_events(recording, [0]).events
    assert [(event.sample, event.label) for event in in_file] == expected
    live = LivePulses(info)
    blocks = (Block(sample, line[:, sample : sample + 1]) for sample in range(line.shape[1]))
    heard = [event for block in blocks for event in live.events(block)]
    assert [(event.sample, event.label) for event in heard] == expected


@given(st.lists(st.integers(0, 7), max_size=12), st.integers(1, 9))
def test_a_drivers_port_gives_the_pulses_of_the_file_however_it_is_cut(codes, size):
    line = np.array([0] * 200 + codes + [0] * 200, dtype=np.float32)
    in_file = with_trigger_events(in_memory(line[np.newaxis], names=["port"]), [0])
    port = CodeChanges()
    changes = [change for at in range(0, 400, size) for change in port.add(at, line[at:][:size])]
    if not in_file.info.warnings:  # So many changes at once may be taken for noise.
        expected = [(event.sample, event.label) for event in in_file.events]
        assert [(sample, f"port/{code}") for sample, code in changes if code] == expected
