"""A self-contained HTML report, whose figures are also written beside it."""

import base64
import html
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

STYLE = """
body { font-family: sans-serif; max-width: 62em; margin: 2em auto; line-height: 1.4 }
body { padding: 0 1em }
figure { margin: 1em 0 }
img { max-width: 100% }
figcaption { font-size: 90%; color: #444; text-align: left; padding: 0.3em 0 }
.table { max-height: 24em; overflow: auto; margin: 1em 0 }
table { border-collapse: collapse }
td, th { padding: 0.15em 0.8em; text-align: right; white-space: nowrap }
thead { position: sticky; top: 0; background: white }
"""


class Report:
    def __init__(self, folder: Path, title: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        title = html.escape(title)
        self.parts = [
            f'<!DOCTYPE html><meta charset="utf-8"><title>{title}</title>'
            f"<style>{STYLE}</style><h1>{title}</h1>"
        ]

    def section(self, heading: str, text: str) -> None:
        print(f"{heading}: {text}")
        self.parts.append(f"<h2>{html.escape(heading)}</h2><p>{html.escape(text)}</p>")

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        path = self.folder / f"{name}.png"
        figure.savefig(path, dpi=90)
        data = base64.b64encode(path.read_bytes()).decode()
        image = f'<img alt="{name}" src="data:image/png;base64,{data}">'
        self.parts.append(
            f"<figure>{image}<figcaption>{html.escape(caption)}</figcaption></figure>"
        )

    def table(self, frame: pd.DataFrame, caption: str) -> None:
        table = frame.to_html(border=0, float_format="{:.3g}".format, escape=True)
        heading = f"<figcaption>{html.escape(caption)}</figcaption>"
        self.parts.append(f'<figure>{heading}<div class="table">{table}</div></figure>')

    def write(self) -> Path:
        path = self.folder / "report.html"
        path.write_text("\n".join(self.parts), encoding="utf-8")
        return path
