import json
import signal
import socket
import subprocess

import mne
import numpy as np
import pytest

import eegtwin
from support import EEGTWIN, assert_one_clear_line, free_port, run, up, wait_until


def test_record_gives_what_render_does(tmp_path):
    common = ["--seconds", 2, "--with", "impedance,truth", "-o"]
    port = free_port()
    with up("--set", "seed=3", "--http-port", port, stderr=subprocess.PIPE) as (process, address):
        live = run("record", "--address", address, "--from-sample", 0, *common, tmp_path / "a.csv")
        with pytest.raises(eegtwin.UnavailableError):
            eegtwin.connect(f"127.0.0.1:{port}")  # the viewer's, by mistake
        process.terminate()
        assert process.stderr.read() == ""
    assert live.stdout == f"wrote {tmp_path / 'a.csv'}: 8 channels, 2 s\n"
    assert run("render", "--set", "seed=3", *common, tmp_path / "b.csv").returncode == 0
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()


def test_set_inject_and_status(paused):
    at = ["--address", paused.address]
    assert run("set", "backend_gain=18", "chip.chop_hz=0", *at).stdout == "set from sample 4\n"
    assert run("inject", "lead_off", "site=c3", *at).stdout == "lead_off at sample 0\n"
    assert run("inject", "marker", "text=1.50", *at).returncode == 0
    paused.step(500)
    texts = [marker.text for marker in paused.read(0.1, from_sample=0).markers]
    assert texts == ["lead_off C3", "1.50", "set backend_gain=18 chop_hz=0"]
    status = json.loads(run("status", "--json", *at).stdout)
    assert (status["sample_index"], status["settings"]["chop_hz"]) == (500, 0)
    assert {"name", "role", "site", "pid", "state"} <= status["nodes"][0].keys()
    assert "lead-off" in run("status", *at).stdout
    assert_one_clear_line(run("set", "backend_gain=7", *at), "backend_gain", "9, 18, 24 or 36")
    assert_one_clear_line(run("register", "all", "AMPLIFIER", *at), "only one can be read")
    assert_one_clear_line(run("inject", "blnik", *at), "blink?")


@pytest.mark.parametrize(
    ("name", "left", "ending"),
    [
        ("x.bdf", "x.bdf", signal.SIGKILL),
        ("x.edf", "x.edf", signal.SIGINT),
        ("x_raw.fif", "x_raw.fif", signal.SIGTERM),
        ("x_raw.fif", "x_raw.fif.partial.bdf", signal.SIGKILL),
    ],
)
def test_a_killed_record_leaves_a_file_that_opens(paused, tmp_path, name, left, ending):
    paused.inject("marker", text="kept", at_s=0.5)
    paused.step(2000)
    arguments = ["--address", paused.address, "--from-sample", "0", "--seconds", "600", "-o", name]
    with subprocess.Popen([*EEGTWIN, "record", *arguments], cwd=tmp_path) as recorder:
        two_records = 2 * 2 * 1000 * (2 if name == "x.edf" else 3) + 3000
        wait_until(lambda: any(path.stat().st_size > two_records for path in tmp_path.iterdir()))
        recorder.send_signal(ending)
    raw = mne.io.read_raw(tmp_path / left, verbose="error")
    expected_uv = paused.read(2, from_sample=0).eeg_uv[:, : raw.n_times]
    assert raw.n_times >= 1000
    assert np.abs(raw.get_data(units="uV") - expected_uv).max() < 0.15
    assert list(raw.annotations.description) == ["kept"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "chip.electrode_gian=11"], ["electrode_gian", "electrode_gain?"]),
        (["--set", 'channels=["C3","X9"]'], ["unknown site 'X9'"]),
        (["--set", 'channels=["C3","C3"]'], ["C3 is repeated"]),
        (["--set", "channels=17"], ["17", "16"]),
        (["--set", "mains.frequency_hz=nan"], ["mains.frequency_hz", "finite"]),
        (["--set", "seed"], ["KEY=VALUE"]),
        (["--seconds", "nan"], ["seconds", "nan"]),
        (["--seconds", "ten"], ["--seconds", "number"]),
        (["--with", "truht"], ["truth?"]),
        (["-o", "x.txt"], ["x.txt", ".bdf"]),
        (["-o", "no/such/x.bdf"], ["cannot write", "no/such/x.bdf"]),
        (["absent.toml"], ["absent.toml", "No such file"]),
        (["x.bdf"], ["a recording", "subject.source=replay"]),
        (["dae"], ["headset=dae"]),
        (["--sconds", "1"], ["--sconds"]),
    ],
)
def test_bad_input_gets_one_clear_line_and_spares_the_output_file(tmp_path, arguments, words):
    (tmp_path / "x.bdf").write_text("precious")
    result = run("render", "--seconds", 1, "-o", "x.bdf", *arguments, cwd=tmp_path)
    assert_one_clear_line(result, *words)
    assert (tmp_path / "x.bdf").read_text() == "precious"


def test_render_does_not_write_over_the_recording_that_it_replays(tmp_path):
    eegtwin.render({"channels": np.int64(1)}, 2).save(tmp_path / "mine.bdf")
    before = (tmp_path / "mine.bdf").read_bytes()
    replay = ["--set=subject.source=replay", f"--set=subject.file={tmp_path / 'mine.bdf'}"]
    result = run("render", *replay, "--seconds=1", "-o", "mine.bdf", cwd=tmp_path)
    assert (result.returncode, "write to another file" in result.stderr) == (2, True)
    assert (tmp_path / "mine.bdf").read_bytes() == before


def test_seconds_that_are_no_number_are_refused():
    with pytest.raises(eegtwin.InputError, match="seconds"):
        eegtwin.render(None, "1")


@pytest.mark.parametrize(("busy", "free"), [("grpc", "http"), ("http", "grpc")])
def test_a_busy_port_gets_one_clear_line(busy, free):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        result = run("up", f"--{busy}-port", port, f"--{free}-port", 0)
    assert_one_clear_line(result, str(port), "in use", f"--{busy}-port")


@pytest.mark.parametrize(
    "command", [["status"], ["inject", "blink"], ["record", "--seconds", "1", "-o", "x.bdf"]]
)
def test_an_absent_gateway_gets_one_clear_line(tmp_path, command):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        result = run(*command, "--address", address, cwd=tmp_path)
    assert_one_clear_line(result, address, "eegtwin up")
    assert not list(tmp_path.iterdir())


def test_every_public_name_exists():
    assert all(getattr(eegtwin, name).__name__ == name for name in eegtwin.__all__)
