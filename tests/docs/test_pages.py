import re
import runpy
import shutil
from pathlib import Path

import pytest

import phasewell
from phasewell.experiment.protocol.file import Choices, Protocol
from tests.sittings import written

ROOT = Path(__file__).parents[2]
PYTHON_PAGE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
PROTOCOL_PAGES = "".join(
    (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    for name in ("protocols", "protocol-lists", "protocol-responses", "protocol-feedback", "timing")
)
PROTOCOL_EXAMPLES = re.findall(r"```toml\n(.*?)```", PROTOCOL_PAGES, re.S)


@pytest.mark.parametrize("example", re.findall(r"```python\n(.*?)```", PYTHON_PAGE, re.S), ids=len)
def test_the_python_examples_run_and_print(example, data, s15_model, tmp_path, monkeypatch, capsys):
    for run in ("04", "08", "12"):
        shutil.copy(data / "motor" / f"S015R{run}.edf", tmp_path)
    shutil.copy(s15_model, tmp_path)
    (tmp_path / "example.py").write_text(example, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    runpy.run_path("example.py")
    assert capsys.readouterr().out.strip()


def test_every_public_name_exists_and_is_documented():
    for name in phasewell.__all__:
        assert getattr(phasewell, name).__name__ == name
        assert name in PYTHON_PAGE


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                ]


def test_the_example_protocol_has_its_trials(tmp_path):
    (plan,) = Protocol(written(tmp_path, PROTOCOL_EXAMPLES[0]), Choices(0, "es")).plans
    assert sorted(trial.cues[1].screen.text for trial in plan.trials) == ["NO"] * 10 + ["SÍ"] * 10


@pytest.mark.parametrize("model", [False, True])
@pytest.mark.parametrize("example", PROTOCOL_EXAMPLES, ids=len)
def test_every_example_protocol_is_complete(example, model, tmp_path):
    (words,) = re.findall(r"```csv\n(.*?)```", PROTOCOL_PAGES, re.S)
    (tmp_path / "words.csv").write_text(words, encoding="utf-8")
    protocol = Protocol(written(tmp_path, example), Choices(0, model=model))
    assert protocol.plans
    assert not protocol.file.warnings
