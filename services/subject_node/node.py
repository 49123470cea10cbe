"""The subject's process."""

from typing import NoReturn

from headset_core.link import codec
from headset_core.link.envelope import SUBJECT
from headset_core.link.spoke import Answerer, serve
from headset_core.scenario.model import Scenario
from subject_node.subject import Subject


def run(endpoint: str) -> NoReturn:
    serve(endpoint, SUBJECT, _power_on)


def _power_on(scenario: Scenario) -> Answerer:
    subject = Subject(scenario)
    return lambda call: codec.encode_scene(
        subject.observe(*codec.decode_subject_call(call, scenario))
    )
