"""`eegtwin bridge cyton`: the board as its USB dongle shows it, on a serial port."""

import asyncio
import time
from collections.abc import Callable
from pathlib import Path

from eegtwin.bridges.feed import Feed
from eegtwin.bridges.openbci.board import Board
from eegtwin.bridges.openbci.firmware import Firmware
from eegtwin.bridges.openbci.relay import relay, run_until_interrupted
from eegtwin.bridges.openbci.sender import Sender
from eegtwin.bridges.openbci.terminal import Terminal, terminal_at
from eegtwin.client import Headset
from eegtwin.console import say_ready

_END_OF_REPLY = b"$$$"


def bridge_cyton(connect: Callable[[], Headset], link: Path) -> None:
    async def serve() -> None:
        with terminal_at(link) as terminal, connect() as headset:
            feed = Feed(headset)
            dongle = Dongle(Board(feed.montage.channels, on_wifi=False), terminal)
            loop = asyncio.get_running_loop()
            loop.add_reader(terminal.master, dongle.hear)
            try:
                say_ready(f"{dongle.board} at {dongle.board.sample_rate_hz} Hz on {link}")
                await relay(feed, dongle.board, dongle.sender)
            finally:
                loop.remove_reader(terminal.master)

    run_until_interrupted(serve())


class Dongle:
    def __init__(self, board: Board, terminal: Terminal) -> None:
        self.board, self._terminal = board, terminal
        self.sender = Sender(terminal.write)
        self._firmware = Firmware(board, on_stop=self.sender.stop, on_reset=self._discard_unread)

    def hear(self) -> None:
        text = self._terminal.read().decode("latin-1")
        for reply in self._firmware.receive(text, time.monotonic()):
            self.sender.say(reply.encode() + _END_OF_REPLY)

    def _discard_unread(self) -> None:
        """A real port forgets on closing what was not read. This one is never closed."""
        self._terminal.discard_unread()
        self.sender.start_afresh()
