"""Draws the manual's pictures by running its examples: `make pictures`.

The figures that a page's examples open are saved, in order, as the pictures that the page shows.
That of the paper's simulations comes from examples/simulation_study.py.
"""

import contextlib
import doctest
import io
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

DOCS = Path(__file__).resolve().parent


def shrink(source: Path | io.BytesIO, target: Path) -> None:
    """Save a picture with a palette, which takes a third of the space."""
    Image.open(source).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(target)


def draw(page: Path) -> None:
    text = page.read_text("utf-8")
    names = re.findall(r"\]\((pictures/\w+\.png)\)", text)
    examples = doctest.DocTestParser().get_examples(text)
    if not (names and examples):
        return
    with contextlib.redirect_stdout(io.StringIO()):
        exec("".join(example.source for example in examples), {})
    for number, name in zip(plt.get_fignums(), names, strict=True):
        picture = io.BytesIO()
        plt.figure(number).savefig(picture, dpi=100)
        shrink(picture, DOCS / name)
    plt.close("all")


def main() -> None:
    plt.switch_backend("agg")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)  # Some examples write files.
        for page in sorted(DOCS.glob("*.md")):
            draw(page)
        study = DOCS.parent / "examples/simulation_study.py"
        subprocess.run([sys.executable, study, "--out", folder], check=True)
        shrink(Path("simulations.png"), DOCS / "pictures/simulations.png")
        os.chdir(DOCS)


if __name__ == "__main__":
    main()
