"""A benchmark's result, and its line in a Markdown table."""

from dataclasses import dataclass

HEADING = "| Measure | Peer | eegtwin | Ratio | Target | Result |\n|---|---|---|---|---|---|"


@dataclass(frozen=True, kw_only=True)
class Row:
    measure: str
    peer: str = ""
    eegtwin: str
    ratio: str = ""
    target: str
    met: bool

    def markdown(self) -> str:
        result = "met" if self.met else "**missed**"
        cells = (self.measure, self.peer, self.eegtwin, self.ratio, self.target, result)
        return f"| {' | '.join(cells)} |"


def duration(seconds: float) -> str:
    return f"{seconds / 60:g} min" if seconds >= 120 and seconds % 60 == 0 else f"{seconds:g} s"
