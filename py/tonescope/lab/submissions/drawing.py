"""How a verdict draws itself in a notebook."""

import base64
import io
from html import escape

from PIL import Image as Pillow

from ...core.pixels import Image, color_of, to_8_bits
from ..checking.difference import difference_map
from .answers import Answer, Report

_SIDE = 256
_COLORS = {"right": "#1a7f37", "convention": "#1a7f37", "unsure": "#b07800"}
_ALARM = "#cf222e"


def report_html(report: Report) -> str:
    """It has no style sheet and no script, which some viewers strip, and takes the notebook's own text colors."""
    left_out = f"<p>{escape(report.left_out_words)}</p>" * bool(report.left_out)
    return f'<div class="tonescope-verdict">{"".join(map(_answer_html, report.answers))}{left_out}</div>'


def _answer_html(answer: Answer) -> str:
    headline, _, rest = answer.reason.partition(" ") if answer.verdict != "unreadable" else ("", "", answer.reason)
    color, judgement = _COLORS.get(answer.verdict, _ALARM), answer.judgement
    where = f"{escape(answer.part.capitalize())}: " * bool(answer.part)
    html = f'<p style="margin:0 0 8px">{where}<b style="color:{color}">{escape(headline)}</b> {escape(rest)}</p>'
    if answer.picture is not None:
        html += _figure(answer.picture, "Your result")
        if judgement and answer.verdict == "wrong":
            differences = difference_map(answer.picture, judgement.expected)
            html += _figure(judgement.expected, "Expected") + _figure(
                differences, "Orange: yours is higher. Blue: lower."
            )
    if rows := [row for row in answer.rows if row[2] and row[1] != row[2] and answer.verdict in ("wrong", "unsure")]:
        cells = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
        html += f"<table><tr><th></th><th>Yours</th><th>Expected</th></tr><tr>{'</tr><tr>'.join(cells)}</tr></table>"
    return f'<div style="border-left:4px solid {color};padding:4px 12px;margin:8px 0;max-width:860px">{html}</div>'


def _figure(pixels: Image, caption: str) -> str:
    picture = Pillow.fromarray(to_8_bits(color_of(pixels)))
    zoom = _SIDE / max(picture.size)
    size = max(1, round(picture.width * zoom)), max(1, round(picture.height * zoom))
    picture.resize(size, Pillow.Resampling.BOX if zoom < 1 else Pillow.Resampling.NEAREST).save(
        file := io.BytesIO(), "png"
    )
    source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    return (
        f'<figure style="display:inline-block;margin:0 8px 0 0;vertical-align:top"><img src="{source}" alt="{caption}">'
        f'<figcaption style="font-size:small">{caption}</figcaption></figure>'
    )
