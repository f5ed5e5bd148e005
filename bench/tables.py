"""Writes the manual's tables from the data in bench/results, or prints some of those data.

python bench/tables.py              # Rewrite the README and docs/.
python bench/tables.py law_given    # Print a file of bench/results in full.

A page asks for a table, or for a figure within a sentence, like this:

    <!-- data: NAME --><!-- end -->

NAME is a function in bench/digests or else a file in bench/results, which is then shown whole.
"""

import argparse
import re
from pathlib import Path

import records
from digests import DIGESTS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MARKED = re.compile(r"<!-- data: (\w+) -->((?:(?!<!--).)*)<!-- end -->", re.DOTALL)


def rendered(name: str) -> str:
    found = DIGESTS[name]() if name in DIGESTS else records.load(name)["rows"]
    if isinstance(found, str):
        return found
    return "\n\n" + "\n".join(records.markdown(found)) + "\n\n"


def updated(page: str) -> str:
    page, count = MARKED.subn(lambda m: f"<!-- data: {m[1]} -->{rendered(m[1])}<!-- end -->", page)
    if count != page.count("<!-- data:"):
        raise ValueError("a '<!-- data: NAME -->' is misspelt, or lacks its '<!-- end -->'")
    return page


def show(name: str) -> None:
    notes = records.load(name)
    rows = notes.pop("rows")
    print(f"## {name}\n", *(f"{key}: {note}" for key, note in notes.items()), sep="\n")
    print("", *records.markdown(rows), "", sep="\n")


def main() -> None:
    names = sorted(path.stem for path in records.FOLDER.glob("*.json"))
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="\n".join(names))
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names):
        parser.error(f"bench/results has no {', '.join(sorted(unknown))}; --help lists what it has")
    for name in arguments.names:
        show(name)
    if not arguments.names:
        for page in PAGES:
            page.write_text(updated(page.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
