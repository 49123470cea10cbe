import os
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest

import eegtwin
from support import alive, up, wait_until


def test_each_chip_is_a_process_of_its_own_and_only_loopback_is_open(running):
    nodes = running.status()["nodes"]
    assert [node["role"] for node in nodes] == ["subject", *["electrode"] * 9, "backend", "gateway"]
    assert len({node["pid"] for node in nodes} - {os.getpid()}) == 12
    listening = {
        connection.laddr.ip.removeprefix("::ffff:")
        for node in nodes
        for connection in psutil.Process(node["pid"]).net_connections()
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening == {"127.0.0.1"}


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_ending_the_launcher_leaves_no_orphan(ending):
    with up("--set", "channels=2", stderr=subprocess.PIPE) as (launcher, _):
        family = psutil.Process(launcher.pid).children(recursive=True)
        assert len(family) >= 7
        family[-1].suspend()
        launcher.send_signal(ending)
        assert launcher.wait(20) == (-ending if ending == signal.SIGKILL else 0)
        wait_until(lambda: not any(map(alive, family)))
        assert launcher.stderr.read() == ""


def test_killing_the_supervisor_leaves_no_orphan_and_says_so():
    with up("--set", "channels=2", stderr=subprocess.PIPE) as (launcher, _):
        (supervisor,) = psutil.Process(launcher.pid).children()
        family = supervisor.children()
        supervisor.kill()
        assert launcher.wait(20) == 2
        assert "supervisor was ended" in launcher.stderr.read()
        wait_until(lambda: not any(map(alive, family)))


def test_a_script_with_no_main_guard_that_forgets_to_close_leaves_no_orphan(tmp_path):
    script = "import eegtwin\nprint(*(n['pid'] for n in eegtwin.launch().status()['nodes']))"
    (tmp_path / "script.py").write_text(script)
    pids = subprocess.check_output([sys.executable, tmp_path / "script.py"], timeout=60).split()
    assert len(pids) == 12
    wait_until(lambda: not any(psutil.pid_exists(int(pid)) for pid in pids))


def test_two_headsets_run_side_by_side(running):
    with eegtwin.launch({"seed": 2}) as second:
        assert np.array_equal(
            second.read(0.5, from_sample=0).eeg_uv, eegtwin.render({"seed": 2}, 0.5).eeg_uv
        )
        assert running.read(0.1).sample_count == 100
    with pytest.raises(eegtwin.UnavailableError):
        eegtwin.connect(second.address)
