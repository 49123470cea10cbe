"""The table of headsets. Nothing outside a headset's own modules may branch on its name."""

from headset_core.headsets.asp.datasheet import ASP
from headset_core.headsets.datasheet import Datasheet

HEADSETS: dict[str, Datasheet] = {sheet.name: sheet for sheet in (ASP,)}
