import re
import subprocess
import sys

import pytest

import eegtwin
from support import ROOT

EXAMPLES = ROOT / "examples"


def number_printed(pattern, *command):
    output = subprocess.check_output([sys.executable, *command], text=True, timeout=120)
    return float(re.search(pattern, output)[1])


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_a_scenario_renders_with_all_its_events(path):
    assert len(eegtwin.render(path, 20).markers) == len(eegtwin.load_scenario(path).events) > 0


def test_alpha_power():
    assert number_printed(r"Pz: ([\d.]+) times", EXAMPLES / "alpha_power.py") > 3


def test_lead_off():
    assert 50 <= number_printed(r"flagged (\d+) ms", EXAMPLES / "lead_off.py") <= 100


def test_the_proto_client_needs_nothing_of_eegtwin():
    without_eegtwin = (
        "import runpy, sys; sys.modules['eegtwin'] = sys.modules['headset_core'] = None;"
        "sys.argv.pop(0); runpy.run_path(sys.argv[0])"
    )
    with eegtwin.launch({"channels": 2}) as headset:
        command = ["-c", without_eegtwin, EXAMPLES / "proto_client.py", headset.address]
        assert number_printed(r"peaked at (\d+) uV on Fp1", *command) > 150


def test_plot_walk(tmp_path):
    assert 2 < number_printed(r"([\d.]+)% of", EXAMPLES / "plot_walk.py", tmp_path / "w.png") < 15
    assert (tmp_path / "w.png").read_bytes().startswith(b"\x89PNG")
