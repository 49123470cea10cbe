"""The real Dockerfile and Compose file, in real containers."""

import contextlib
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import eegtwin
from eegtwin import Flag
from eegtwin.compose import compose_file, scenario_in_environment
from replay.helpers import QUIETLY, replaying, tones, write_brainvision
from support import (
    ROOT,
    assert_same_samples,
    fetch,
    free_port,
    needs,
    node,
    query,
    run,
    wait_until,
    when_it_answers,
)

pytestmark = pytest.mark.timeout(900)


def compose_program(version):
    """Version 2 comes with the development extras; version 1 is the system's own."""
    path = Path(sys.executable).parent if version == 2 else os.defpath
    program = shutil.which("docker-compose", path=path)
    needs(f"Docker Compose {version}", program)
    reported = subprocess.check_output([program, "version", "--short"], text=True)
    needs(f"Docker Compose {version}", reported.startswith(str(version)))
    return program


def docker(*arguments):
    return subprocess.check_output(["docker", *arguments], text=True).strip()


@pytest.fixture(scope="module")
def image():
    """A name for the image. The first stack builds it, and the next finds it there."""
    name = f"eegtwin-test-{secrets.token_hex(4)}"
    yield name
    if shutil.which("docker"):
        subprocess.run(["docker", "rmi", "--no-prune", name], capture_output=True)


class Stack:
    """All of a Compose file but Grafana, under a name and ports of its own."""

    def __init__(self, version, file, own_image):
        engine = shutil.which("docker") and subprocess.run(["docker", "info"], capture_output=True)
        needs("a Docker engine", engine and engine.returncode == 0)
        # The tests pull nothing: they run on images that are already here.
        pattern = r"\$\{(EEGTWIN_(?:PYTHON|PROMETHEUS)_IMAGE):-(.+)\}"
        for variable, default in re.findall(pattern, file.read_text()):
            image = os.environ.get(variable) or default
            needs(f"the image {image}: docker pull it", docker("images", "-q", image))
        self.name = f"eegtwin-test-{secrets.token_hex(4)}"
        self.ports = {name: free_port() for name in ("GRPC", "HTTP", "PROMETHEUS")}
        self.services = set(yaml.safe_load(file.read_text())["services"]) - {"grafana"}
        self._command = [compose_program(version), "-p", self.name, "-f", file]
        self._environment = {
            **os.environ,
            **{f"EEGTWIN_{name}_PORT": str(port) for name, port in self.ports.items()},
            "EEGTWIN_IMAGE": own_image,
            "EEGTWIN_SOURCE": str(ROOT),
        }

    def compose(self, *arguments):
        return subprocess.check_output(
            [*self._command, *arguments], env=self._environment, text=True
        )

    def container(self, service):
        label = "label=com.docker.compose"
        filters = ["-f", f"{label}.project={self.name}", "-f", f"{label}.service={service}"]
        return docker("ps", "-aq", *filters)

    def inspect(self, service):
        return json.loads(docker("inspect", self.container(service)))[0]

    @contextlib.contextmanager
    def running(self):
        try:
            built = docker("images", "-q", self._environment["EEGTWIN_IMAGE"])
            self.compose("up", "-d", *["--no-build"] * bool(built), *self.services)
            address = f"127.0.0.1:{self.ports['GRPC']}"
            with when_it_answers(lambda: eegtwin.connect(address), 180) as headset:
                wait_until(lambda: headset.status()["sample_index"], 180)
                yield headset
        finally:
            self.compose("down", "--volumes")


def await_offline(stream, expected):
    for block in stream:
        assert block.missed_samples == 0
        if (block.flags[:, -1] & Flag.OFFLINE.value).nonzero()[0].tolist() == expected:
            return
    raise AssertionError(f"the offline channels never became {expected}")


def awkwardly_named_recording(folder):
    folder = folder / """${HOME} $$ "a" 'b', #[µ 🧠] \\ @SCENARIO@"""
    folder.mkdir()
    return write_brainvision(folder / "rest $1 #.vhdr", ["Cz"], tones(1), markers=[100])


def test_the_checked_in_file_is_what_the_command_prints():
    assert run("compose").stdout == (ROOT / "compose.yaml").read_text()


@QUIETLY
@pytest.mark.parametrize("version", [1, 2])
def test_a_scenario_reaches_its_container_unchanged(version, tmp_path, monkeypatch):
    text = """${HOME} $$ $(id) `id` "a": 'b' # µ 脑 🧠 \\n @SCENARIO@ \uffff"""
    events = [{"kind": "marker", "text": text, "at_s": second} for second in range(1500)]
    file = write_brainvision(awkwardly_named_recording(tmp_path), "abcdefghijklmnop", tones(16))
    scenario = eegtwin.load_scenario(replaying(file, {"reference": "M2", "events": events}))
    (tmp_path / "c.yaml").write_text(compose_file(scenario))
    command = [compose_program(version), "-f", tmp_path / "c.yaml", "config"]
    environment = {**os.environ, "EEGTWIN_SOURCE": str(ROOT)}
    services = yaml.safe_load(subprocess.check_output(command, env=environment))["services"]
    assert sum(name.startswith("electrode-") for name in services) == 17
    assert len(services["backend"]["environment"]) > 1
    for name, value in services["backend"]["environment"].items():
        monkeypatch.setenv(name, value)
    assert eegtwin.load_scenario(scenario_in_environment()) == scenario
    # `config` prints a file for Compose to read again, so there too a $ is doubled.
    mounts = services["subject"]["volumes"]
    assert {(m["source"].replace("$$", "$"), m["read_only"]) for m in mounts} == {
        (str(path), True) for path in file.parent.iterdir()
    }
    mounting = {name for name, service in services.items() if "volumes" in service}
    assert mounting == {"subject", "prometheus", "grafana"}


@QUIETLY
def test_a_recording_that_the_container_could_not_read_is_caught_first(tmp_path):
    file = write_brainvision(tmp_path / "12:30.vhdr", ["Cz"], tones(1))
    with pytest.raises(eegtwin.InputError, match="colon"):
        compose_file(eegtwin.load_scenario(replaying(file)))
    file = awkwardly_named_recording(tmp_path)
    file.chmod(0o600)
    with pytest.warns(UserWarning, match="chmod o[+]r"):
        compose_file(eegtwin.load_scenario(replaying(file)))


def test_the_default_headset_runs_is_scraped_and_survives_lost_electrodes(image):
    stack = Stack(1, ROOT / "compose.yaml", image)
    with stack.running() as headset:
        live = headset.read(2, from_sample=0, codes=True)
        assert_same_samples(live, eegtwin.render(None, 2, codes=True))
        scraped = "count(eegtwin_node_up == 1) == 12"
        assert when_it_answers(lambda: query(stack.ports["PROMETHEUS"], scraped))
        assert "Session" in fetch(f"http://127.0.0.1:{stack.ports['HTTP']}/viewer/main.js")

        stream = headset.stream(seconds=240)
        docker("kill", stack.container("electrode-c3"))
        await_offline(stream, [2])
        network, cut_off = f"{stack.name}_nodes", stack.container("electrode-o1")
        docker("network", "disconnect", network, cut_off)
        await_offline(stream, [2, 6])
        docker("start", stack.container("electrode-c3"))
        await_offline(stream, [6])
        docker("network", "connect", network, cut_off)
        await_offline(stream, [])
        wait_until(lambda: not headset.read(0.2).flags.any(), 60)

        for service in stack.services:
            wait_until(lambda s=service: stack.inspect(s)["State"]["Health"]["Status"] == "healthy")
            bindings = stack.inspect(service)["HostConfig"]["PortBindings"] or {}
            assert {binding["HostIp"] for (binding,) in bindings.values()} <= {"127.0.0.1"}
        assert docker("network", "inspect", "-f", "{{.Internal}}", network) == "true"
        assert docker("exec", stack.container("backend"), "id", "-u") != "0"
        # No container had to compile a kernel, or it would have saved one.
        assert not any(".nb" in docker("diff", stack.container(name)) for name in stack.services)
        stack.compose("stop")
        assert {stack.inspect(service)["State"]["ExitCode"] for service in stack.services} == {0}


@QUIETLY
def test_under_compose_2_a_recording_plays_and_crashed_nodes_come_back_by_themselves(
    tmp_path, image
):
    file = awkwardly_named_recording(tmp_path)
    scenario = eegtwin.load_scenario(replaying(file, {"headset": "dae", "seed": 4}))
    (tmp_path / "c.yaml").write_text(compose_file(scenario))
    stack = Stack(2, tmp_path / "c.yaml", image)
    with stack.running() as headset:

        def crash(name):
            pid = when_it_answers(lambda: headset.read(0.1) and node(headset, name))["pid"]
            command = [
                "docker",
                "exec",
                stack.container(name.lower()),
                "sh",
                "-c",
                f"kill -9 {pid}",
            ]
            subprocess.run(command)  # the shell may well go down with its container

        assert headset.export_scenario() == scenario
        assert [mount["RW"] for mount in stack.inspect("subject")["Mounts"]] == [False] * 3
        stream, expected = headset.stream(from_sample=0), eegtwin.render(scenario, 200).eeg_uv
        for name in ("subject", "gateway"):
            crash(name)
            when_it_answers(lambda n=name: headset.read(0.1) and node(headset, n)["restarts"])
        end_sample = headset.read(0.5).end_sample
        while (block := next(stream)).end_sample < end_sample:
            assert (block.eeg_uv == expected[:, block.first_sample : block.end_sample]).all()
        crash("electrode-Cz")
        await_offline(stream, [0])
        await_offline(stream, [])
        crash("backend")
        with pytest.raises(eegtwin.RestartedError):
            list(stream)
        again = when_it_answers(lambda: headset.read(1, from_sample=0))
        assert (again.eeg_uv == expected[:, :1000]).all()
