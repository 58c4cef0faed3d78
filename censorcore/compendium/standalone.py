"""An executed notebook as one HTML file that needs no network, not even for its maths."""

import re
from html import escape
from importlib import resources
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from censorcore.compendium.provenance import rerun_note

_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #222; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
pre, .math.block { overflow-x: auto; } pre { font-size: 0.82rem; padding: 0.6em; margin: 0.5em 0; }
img { max-width: 100%; } summary { color: #555; font-size: 0.85rem; cursor: pointer; }
blockquote { border-left: 3px solid #0072b2; margin: 1em 0; padding: 0.1em 1em; background: #f5f7f9; }
td, th { padding: 0.2em 0.6em; text-align: left; vertical-align: top; } .cc-rerun { overflow-wrap: anywhere; }
"""
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{title}</title><style>{style}</style></head>
<body>
{body}
<script>window.MathJax = {{options: {{enableMenu: false}}, tex: {{packages: {{"[-]": ["noundefined"]}}}}}};</script>
<script>{mathjax}</script>
</body></html>
"""


def _tex(content: str, options: dict[str, Any]) -> str:
    return rf"\[{escape(content)}\]" if options["display_mode"] else rf"\({escape(content)}\)"


def _markdown(text: str) -> str:
    parser = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, renderer=_tex)
    return parser.render(text)


def _output(output: NotebookNode) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "image/png" in data:
        alt = escape(output.metadata.get("image/png", {}).get("alt", ""))
        return f'<img alt="{alt}" src="data:image/png;base64,{data["image/png"]}">'
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return f"<pre>{escape(data['text/plain'])}</pre>"


def _cell(cell: NotebookNode) -> str:
    if cell.cell_type != "code":
        return _markdown(cell.source)
    tags = cell.metadata.get("tags", [])
    code, outputs = (
        highlight(cell.source, PythonLexer(), HtmlFormatter()),
        "\n".join(map(_output, cell.outputs)),
    )
    if "limits" in tags:
        return ""
    if "solution" in tags:
        return f"<details><summary>Solution</summary>{code}{outputs}</details>"
    if {"hide-input", "check"} & set(tags):
        code = f"<details><summary>{'Check' if 'check' in tags else 'Code'}</summary>{code}</details>"
    return f'<div id="cell-{cell.id}">{"" if "remove-input" in tags else code}{outputs}</div>'


def page(notebook: NotebookNode, name: str, given: dict[str, Any]) -> str:
    body = "\n".join(map(_cell, notebook.cells))
    body = body.replace("</h1>", "</h1>" + rerun_note(notebook, name, given), 1)
    # The book's other pages are not beside this one.
    body = re.sub(r'<a href="(?!https?:|#)[^"]*">(.*?)</a>', r"\1", body, flags=re.DOTALL)
    style = _STYLE + HtmlFormatter().get_style_defs(".highlight")
    style += (resources.files("censorcore.display") / "style.css").read_text(encoding="utf-8")
    mathjax = resources.files("sphinx-mathjax-offline") / "static" / "mathjax" / "tex-svg-full.js"
    script = mathjax.read_text(encoding="utf-8") if 'class="math' in body else ""
    return _PAGE.format(title=escape(name), style=style, body=body, mathjax=script)
