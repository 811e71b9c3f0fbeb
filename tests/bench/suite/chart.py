"""Draws the results as SVG: one panel of bars for each measure, each on its own linear scale from zero."""

from collections.abc import Iterator, Mapping
from html import escape

from .run import VARCO, Results, rounded

PANELS = {
    "cpu_per_packet": ("CPU per RTP packet", "µs", "less is better"),
    "cpu_per_call": ("CPU per call", "µs", "less is better"),
    "highest_rate": ("Highest call rate on one core", "calls/s", "more is better"),
    "memory_per_call": ("Memory per established call", "KB", "less is better"),
    "invite_delay_median": ("Delay of an INVITE, median", "µs", "less is better"),
}
WIDTH, LABEL_END, LONGEST_BAR, ROW = 720, 170, 430, 22
OURS, THEIRS, INK, FAINT = "#1769aa", "#9aa3ad", "#1f2328", "#59636e"


def _panel(top: int, measure: str, figures: Mapping[str, float]) -> Iterator[str]:
    title, unit, hint = PANELS[measure]
    yield (f'<text x="16" y="{top}" font-weight="bold">{title}'
           f'<tspan dx="8" font-weight="normal" fill="{FAINT}">{hint}</tspan></text>')
    for row, (subject, value) in enumerate(figures.items(), 1):
        line = top + row * ROW
        length = max(1, round(LONGEST_BAR * value / max(figures.values())))
        colour = OURS if subject.startswith(VARCO) else THEIRS
        yield f'<text x="{LABEL_END}" y="{line}" text-anchor="end">{escape(subject)}</text>'
        yield f'<rect x="{LABEL_END + 8}" y="{line - 13}" width="{length}" height="16" fill="{colour}"/>'
        yield f'<text x="{LABEL_END + 14 + length}" y="{line}">{rounded(value)} {unit}</text>'


def draw(results: Results) -> str:
    shapes: list[str] = []
    top = 28
    for measure in PANELS:
        if figures := results.figures.get(measure):
            shapes += _panel(top, measure, figures)
            top += (len(figures) + 1) * ROW + 14
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{top - 16}" viewBox="0 0 {WIDTH} {top - 16}"'
        f' font-family="sans-serif" font-size="13" fill="{INK}">',
        "<title>Varco beside Kamailio + rtpengine</title>", '<rect width="100%" height="100%" fill="#fff"/>', *shapes,
        "</svg>\n"])
