"""The manual's tables are those that the data in bench/results give."""

import numpy as np
import pytest

import records
import tables
from digests.tools import pick, span


@pytest.mark.parametrize("page", tables.PAGES, ids=lambda page: page.name)
def test_page_agrees_with_its_data(page):
    text = page.read_text("utf-8")
    assert text == tables.updated(text), "run `make tables`"


def test_a_stale_table_is_rewritten_from_saved_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "FOLDER", tmp_path)
    row = {"N": np.int64(250), "size": np.array([100 / 3, 5]), "cost": 1234.5}
    records.report("example", [row], "An example.", keep=False)
    assert not list(tmp_path.iterdir())
    records.report("example", [row], "An example.", keep=True)
    assert records.load("example")["rows"] == [{"N": 250, "size": [33.333, 5], "cost": 1234.5}]
    assert tables.updated("a <!-- data: example -->stale<!-- end --> b") == (
        "a <!-- data: example -->\n\n"
        "| N | size | cost |\n|---|---|---|\n| 250 | 33.3 / 5 | 1230 |\n\n<!-- end --> b"
    )


def test_an_open_marker_does_not_swallow_the_text_after_it():
    with pytest.raises(ValueError, match="lacks its"):
        tables.updated("<!-- data: peers --> prose <!-- data: cliffs --><!-- end -->")


def test_a_digest_spans_every_number_and_misses_no_row():
    table = [{"process": "a", "size": [4.0, 6.26]}, {"process": "b", "size": 3.5}]
    assert span(table, "size") == "3.5 to 6.3"
    assert span(pick(table, "process", "b"), "size") == "3.5"
    with pytest.raises(KeyError, match="renamed"):
        pick(table, "process", "a", "renamed")


def test_every_digest_is_shown():
    text = "".join(page.read_text("utf-8") for page in tables.PAGES)
    assert set(tables.DIGESTS) - {name for name, _ in tables.MARKED.findall(text)} == set()
