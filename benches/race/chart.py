"""The times of a race as dots on a logarithmic axis."""

import math
from html import escape

from measure import Heat

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]
LEFT, WIDTH, TOP, ROW = 240, 520, 50, 22
FASTEST = 0.001


def draw(heats: list[Heat], limit: float) -> str:
    def across(seconds: float) -> int:
        return round(LEFT + WIDTH * math.log(max(seconds, FASTEST) / FASTEST, limit / FASTEST))

    def dot(x: int, y: int, colour: str, filled: bool) -> str:
        return f'<circle cx="{x}" cy="{y}" r="5" stroke="{colour}" fill="{colour if filled else "white"}"/>'

    def text(x: int, y: int, anchor: str, words: str) -> str:
        return f'<text x="{x}" y="{y + 4}" text-anchor="{anchor}">{escape(words)}</text>'

    bottom = TOP + ROW * len(heats)
    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for tick in (FASTEST * 10**power for power in range(int(math.log10(limit / FASTEST) + 1e-9) + 1)):
        parts.append(f'<path d="M{across(tick)} {TOP - 12}V{bottom - 8}" stroke="#ddd"/>')
        parts.append(text(across(tick), bottom + 4, "middle", f"{tick:g} s"))
    for i, (program, colour) in enumerate(zip(heats[0].runs, COLOURS, strict=False)):
        parts += [dot(LEFT + 130 * i, 18, colour, filled=True), text(LEFT + 130 * i + 10, 18, "start", program)]
    parts.append(text(LEFT + WIDTH, bottom + 26, "end", f"Left is faster. Hollow: not finished in {limit:g} s."))
    for i, heat in enumerate(heats):
        y = TOP + ROW * i
        parts += [f'<path d="M{LEFT} {y}h{WIDTH}" stroke="#eee"/>', text(LEFT - 12, y, "end", heat.name)]
        for place, (run, colour) in enumerate(zip(heat.runs.values(), COLOURS, strict=False)):
            if run:
                x = across(run.seconds) if run.seconds else across(limit) + 12 * place
                parts.append(dot(x, y, colour, filled=run.seconds is not None))
    size = f'width="{LEFT + WIDTH + 60}" height="{bottom + 40}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
