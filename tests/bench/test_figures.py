import pytest

import eegtwin
from eegtwin.bench.lab import Lab
from eegtwin.bench.rows import figures_of, grade, measure


@pytest.fixture(scope="module")
def lab():
    return Lab(eegtwin.load_scenario())


@pytest.mark.parametrize(
    "figure", [f for f in figures_of("asp") if f.paper is not None], ids=lambda f: f.name
)
def test_the_papers_figure_holds(lab, figure):
    row = grade("asp", figure, measure(figure, lab))
    assert row.ok, row
