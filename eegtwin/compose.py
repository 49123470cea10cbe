"""The Docker Compose file for a scenario. It suits Compose v2 and 1.29.2 alike."""

import itertools
import os
import re
import textwrap
from importlib import resources
from typing import Any

from headset_core.errors import InputError
from headset_core.link.envelope import electrode_name
from headset_core.scenario.files import parse_toml, to_toml
from headset_core.scenario.model import Scenario

# Linux limits one variable to 128 KiB, and all together to 2 MiB.
_PART_BYTES = 100_000
_MAX_PARTS = 15

_ELECTRODE = """\
  {service}:
    <<: *node
    command: node electrode {site} --backend backend:5555
"""


def compose_file(scenario: Scenario) -> str:
    template = (resources.files("eegtwin") / "compose.yaml.in").read_text(encoding="utf-8")
    fillings = {
        "SCENARIO": textwrap.indent(_scenario_variables(scenario), " " * 6),
        "ELECTRODES": "\n".join(
            _ELECTRODE.format(service=electrode_name(site).lower(), site=site)
            for site in scenario.electrodes
        ),
    }
    return re.sub(r"^@(\w+)@\n", lambda match: fillings[match[1]], template, flags=re.MULTILINE)


def scenario_in_environment() -> dict[str, Any]:
    """What `compose_file` gave the back end's container; an empty scenario anywhere else."""
    names = itertools.takewhile(os.environ.__contains__, map(_variable, itertools.count()))
    return parse_toml("".join(os.environ[name] for name in names), _variable(0))


def _variable(part: int) -> str:
    return "EEGTWIN_SCENARIO" + f"_{part + 1}" * (part > 0)


def _scenario_variables(scenario: Scenario) -> str:
    # A marker's text is the only free text. As TOML escapes, it means nothing to YAML or Compose.
    text = re.sub(r"[^\n -~]|\$", lambda m: f"\\U{ord(m[0]):08X}", to_toml(scenario))
    parts = [""]
    for line in text.splitlines(keepends=True):
        if len(parts[-1]) + len(line) > _PART_BYTES:
            parts.append("")
        parts[-1] += line
    if len(parts) > _MAX_PARTS:
        limit = f"{_MAX_PARTS * _PART_BYTES / 1e6:g} MB"
        raise InputError(f"the scenario is over {limit}, the limit under Compose")
    return "".join(
        f"{_variable(n)}: |2\n{textwrap.indent(part, '  ')}" for n, part in enumerate(parts)
    )
