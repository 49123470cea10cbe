"""The table of headsets. Nothing outside a headset's own modules may branch on its name."""

from headset_core.headsets.asp.datasheet import ASP
from headset_core.headsets.cmfb import CMFB
from headset_core.headsets.dae.datasheet import DAE
from headset_core.headsets.datasheet import Datasheet
from headset_core.headsets.ear.datasheet import EAR
from headset_core.headsets.logamp.datasheet import LOGAMP
from headset_core.headsets.passive import PASSIVE

HEADSETS: dict[str, Datasheet] = {
    sheet.name: sheet for sheet in (ASP, DAE, CMFB, PASSIVE, EAR, LOGAMP)
}
