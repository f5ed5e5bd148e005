"""The paper's simulations: p-values of a true law, under the classical and the corrected laws."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import depgof
from depgof import models

CASES = {
    "AR(1) volatility": (models.LogNormalAR1(g=0.88, sigma2=0.05), 2500),
    "FGN volatility": (models.LogNormalFGN(nu=0.4, sigma2=1.0), 1500),
}
TESTS = {"KS": depgof.kstest, "CvM": depgof.cramervonmises}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("study"), help="folder for the figure")
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)

    figure, axes = plt.subplots(2, 3, figsize=(12, 6.5), layout="constrained")
    for (name, (model, n)), row in zip(CASES.items(), axes, strict=True):
        panel = model.simulate(n, 350)
        model.kernel(n).plot_law("cvm", row[2])
        for (label, test), ax in zip(TESTS.items(), row[:2], strict=True):
            result = test(panel, model.marginal, dependence=model)
            result.plot(ax).set_title(f"{name}, {label}")
            for kind, pvalues in (("classical", result.pvalue_iid), ("corrected", result.pvalue)):
                uniform = stats.kstest(pvalues, "uniform").pvalue
                print(
                    f"{name}, {label}, {kind}: {np.mean(pvalues <= 0.05):.1%} rejected, "
                    f"uniformity p = {uniform:.2g}"
                )
    figure.savefig(out / "simulations.png", dpi=90)
    print(f"wrote {out / 'simulations.png'}")


if __name__ == "__main__":
    main()
