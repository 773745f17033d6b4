"""How objects show themselves in a notebook. It is the printed summary, so the two agree."""
from __future__ import annotations

import re
from html import escape

# A summary's row: an indent, a label padded to 13 columns, and a text.
ROW = re.compile(r"  (\S.{12}) (\S.*)")


def html(shown: object) -> str:
    heading, *lines = repr(shown).split("\n")
    rows = [found for found in map(ROW.fullmatch, lines) if found]
    if not lines or len(rows) < len(lines):
        return f"<pre>{escape(repr(shown))}</pre>"
    left = ' style="text-align: left"'
    body = "".join(f"<tr><th{left}>{escape(row[1].strip())}</th>"
                   f"<td{left}>{escape(row[2])}</td></tr>" for row in rows)
    # The classes keep MathJax from reading a user's $ as mathematics.
    return (f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(heading)}</strong></p>'
            f"<table>{body}</table></div>")
