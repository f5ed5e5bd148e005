import importlib
import io
import sys

import numpy as np
import pytest

from depgof import models
from support import ROOT, doubts_allowed

pandas = pytest.importorskip("pandas")
pyplot = pytest.importorskip("matplotlib.pyplot")
pytestmark = doubts_allowed


@pytest.fixture
def run(monkeypatch, capsys):
    def run_example(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        importlib.import_module(name).main()
        return capsys.readouterr().out

    yield run_example
    pyplot.close("all")


def test_demo_prints_what_the_readme_shows(run):
    pytest.importorskip("arch")
    rows = run("demo").splitlines()[3:6]
    assert len(rows) == 3
    assert all(row in (ROOT / "README.md").read_text("utf-8") for row in rows)


def test_backtest_finds_the_known_faults_of_each_model(run):
    pytest.importorskip("arch")
    tables = {}
    for text in run("backtest").strip().split("\n\n"):
        heading, table = text.split("\n", 1)
        rows = io.StringIO(table.replace("S&P 500", "S&P"))
        tables[heading.split(":")[0]] = pandas.read_csv(rows, sep=r"\s+")
    assert [len(table) for table in tables.values()] == [2] * 6
    historical, ewma, garch = (tables[f"{m}, horizon 1"] for m in ("historical", "EWMA", "GARCH"))
    assert (historical.p_clustering < 1e-4).all()  # It ignores the present volatility.
    assert (ewma.p_shortfall < 1e-4).all()  # Its tails are those of the normal law.
    assert (garch.p_clustering > historical.p_clustering).all()
    assert (garch.exceptions < ewma.exceptions).all()
    assert (tables["GARCH, horizon 10"].n == garch.n - 9).all()


def test_simulation_study(run, tmp_path):
    for line in run("simulation_study", "--out", tmp_path).splitlines()[:-1]:
        assert (float(line.split("=")[-1]) > 1e-3) == ("corrected" in line)
    assert (tmp_path / "simulations.png").read_bytes().startswith(b"\x89PNG")


def test_stock_study_keeps_names_as_text(run, tmp_path):
    names = ["007", "NA", "1E5", "<script>x</script>", "late"]
    returns = models.Multifractal(0.05, 300).simulate(1400, 5)
    prices = pandas.DataFrame(
        np.exp(returns.cumsum(axis=0) / 100), pandas.date_range("1999-12-01", periods=1400), names
    )
    prices.iloc[:100, -1] = np.nan
    prices[::-1].to_csv(tmp_path / "prices.csv.gz")
    printed = run("stock_study", tmp_path / "prices.csv.gz", "--start", 2000, "--out", tmp_path)
    assert "4 series of 1369 days" in printed
    report = (tmp_path / "report.html").read_text("utf-8")
    for name in ("007", "NA", "1E5", "&lt;script&gt;x&lt;/script&gt;"):
        assert f"<th>{name}</th>" in report
    assert report.count('src="data:image/png') == report.count("src=") == 5
    assert report.count("<figcaption>") == 9
    assert "the first half and the second half share a self-copula" in report
    assert "the paper, 2000-2004" in report
    last = [
        float(row.split("<td>")[3].split("<")[0])
        for row in report.split("<tbody>")[-1].split("<tr>")[1:]
    ]
    assert last == sorted(last)
    assert "Conclusion" in printed


PLAIN = "date,é,b\n2020-01-02,1.5,\n2020-01-03,2.5,4\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (PLAIN.encode("utf-8-sig"), {}),
        (PLAIN.replace(",", "\t").encode("utf-16"), {}),
        (PLAIN.encode("cp1252"), {"encoding": "cp1252"}),
        (("Prices\n\n" + PLAIN + ",,\n").replace("\n", "\r\n").encode(), {}),
        (
            "d;é;b\n03.01.2020;2,5;4\n02.01.2020;1,5;n/a\n".encode(),
            {"decimal": ",", "date_format": "%d.%m.%Y"},
        ),
    ],
)
def test_price_files_as_people_save_them(tmp_path, content, options):
    (tmp_path / "p.csv").write_bytes(content)
    prices = importlib.import_module("prices").read_prices(tmp_path / "p.csv", **options)
    assert (list(prices), list(prices.index.day)) == (["é", "b"], [2, 3])
    np.testing.assert_array_equal(prices, [[1.5, np.nan], [2.5, 4]])


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("2020-01-02", "02/01/2020", "line 2.*--date-format"),
        ("01-03", "01-02", "line 3.*twice"),
        ("2.5", "-2.5", "line 3, column 'é'"),
        (",4", "", "line 3 has 2 cells"),
        ("é", "b", "'b' comes twice"),
    ],
)
def test_ambiguous_price_files(tmp_path, old, new, fault):
    (tmp_path / "p.csv").write_text(PLAIN.replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=fault):
        importlib.import_module("prices").read_prices(tmp_path / "p.csv")
