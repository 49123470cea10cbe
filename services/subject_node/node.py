"""The subject's process."""

from typing import NoReturn

from headset_core.kernel import load_kernels
from headset_core.link import codec
from headset_core.link.envelope import SUBJECT, Link
from headset_core.link.spoke import Answerer, serve
from headset_core.scenario.model import Scenario
from subject_node.subject import Subject


def run(link: Link) -> NoReturn:
    serve(link, SUBJECT, _power_on)


def _power_on(scenario: Scenario) -> Answerer:
    subject = Subject(scenario)
    load_kernels()
    return lambda call: codec.encode_scene(
        subject.observe(*codec.decode_subject_call(call, scenario))
    )
