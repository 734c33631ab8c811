"""The page that a contrast of maps ends on, and the reference that its form begins with."""

import pytest

from phasewell.analysis.maps import findings
from phasewell.gui.results.of_analyses import of_maps
from phasewell.gui.results.pair_head import PairHeadView
from phasewell.gui.results.view import SummaryView
from phasewell.gui.start.menu import JOBS, MAPS, REHEARSAL
from phasewell.jobs.maps.result import Mapped
from tests.planted import PLANTED, maps_of, planted

CONSOLES = [item for item in (*JOBS, REHEARSAL) if item.is_live]


def test_the_page_leads_with_the_strongest_pair_in_words_and_on_a_head(qtbot):
    maps = maps_of([planted()], classes=("task", "rest"), epoch_s=(1, 1.5), fixed_r=True)
    subject = {"subject": "a", "arrays": None, **findings.fields(maps)}
    result = Mapped.of(results=[subject], remarks=findings.sentences(maps), lines=[], failed=[])
    summary = of_maps(result)
    strongest = summary.head.arcs[0]
    assert set(strongest.channels) < set(PLANTED)
    assert (strongest.kind, strongest.passes, summary.tone) == (0, True, "good")
    assert "–".join(strongest.channels) in summary.lead
    assert "wPLI" in summary.facts[0][1]

    view = SummaryView(summary)
    qtbot.addWidget(view)
    view.resize(700, 900)
    picture = view.findChild(PairHeadView).grab().toImage()
    head = range(0, 400, 2)
    assert any(picture.pixelColor(x, y).name() == "#56b4e9" for x in head for y in head)


def test_the_form_begins_with_the_best_reference():
    (reference,) = [field for field in MAPS.fields if field.key == "reference"]
    assert reference.choices[0][0] == "best"
    assert "" not in dict(reference.choices)


@pytest.mark.parametrize("item", CONSOLES, ids=lambda item: item.job.__name__)
def test_every_console_of_the_start_window_begins_with_the_best_reference(item):
    offered = [field.choices[0][0] for field in item.fields if field.key == "reference"]
    assert (offered or [item.fixed.get("reference")]) == ["best"]
