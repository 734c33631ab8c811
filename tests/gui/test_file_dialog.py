import pytest

from phasewell.engine.devices.rig import Rig
from phasewell.gui.start.text_dialogs import FileDialog

GOOD = '# кабина\n[source]\ndriver = "cyton"\n'


def saved(qtbot, dialog, text):
    qtbot.addWidget(dialog)
    dialog.text.setPlainText(text)
    dialog.buttons.accepted.emit()
    return dialog


@pytest.mark.parametrize("text", ["[source", 'titel = "x"\n' + GOOD, ""])
def test_text_that_is_no_rig_leaves_the_file_as_it_was(qtbot, tmp_path, text):
    (path := tmp_path / "rig.toml").write_bytes(GOOD.encode())
    assert (
        saved(qtbot, FileDialog(None, path, Rig.parse), text)
        .note.text()
        .startswith(f"Not saved. {path}")
    )
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [GOOD.encode()]


@pytest.mark.parametrize(
    ("opened", "meanwhile"), [(GOOD.encode("cp1251"),) * 2, (GOOD.encode(), b"# another's work")]
)
def test_a_file_that_saving_would_spoil_is_kept(qtbot, tmp_path, opened, meanwhile):
    (path := tmp_path / "rig.toml").write_bytes(opened)
    dialog = FileDialog(None, path, Rig.parse)
    path.write_bytes(meanwhile)
    saved(qtbot, dialog, GOOD)
    assert (path.read_bytes(), (tmp_path / "rig.toml.bak").read_bytes()) == (
        GOOD.encode(),
        meanwhile,
    )


@pytest.mark.parametrize("mistake", ['titel = "x"', "title = x"])
def test_the_cursor_goes_to_the_line_that_an_error_cites(qtbot, tmp_path, mistake):
    (path := tmp_path / "rig.toml").write_bytes(GOOD.encode())
    wrong = "# A remark.\n" * 120 + f"{mistake}\n{GOOD}"
    refused = saved(qtbot, FileDialog(None, path, Rig.parse), wrong)
    path.write_bytes(wrong.encode())
    qtbot.addWidget(reopened := FileDialog(None, path, Rig.parse))
    for dialog in (refused, reopened):
        assert "line 121" in dialog.note.text()
        assert dialog.text.textCursor().block().text() == mistake
        assert dialog.text.viewportMargins().left() == dialog.line_numbers.width() > 0
