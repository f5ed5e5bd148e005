#!/usr/bin/env bash
# Installs a wheel, the sdist and the committed tree outside the checkout, and runs the README's
# example with each. With FLOOR_PYTHON=python3.10, also runs the tests on the oldest NumPy and SciPy.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
make .venv/tools
.venv/bin/python -m build --outdir "$scratch/dist" >/dev/null
cd "$scratch"

for source in dist/*.whl dist/*.tar.gz "git+file://$root"; do
  python3 -m venv --clear venv
  venv/bin/pip install --quiet "$source"
  venv/bin/python -m doctest "$root/README.md"
  ls venv/lib/*/site-packages/depgof/{py.typed,_core.pyi} >/dev/null
  echo "ok: $source"
done

if [[ -n "${FLOOR_PYTHON:-}" ]]; then
  "$FLOOR_PYTHON" -m venv --clear venv
  venv/bin/pip install --quiet dist/*.tar.gz numpy==1.24.0 scipy==1.11.1 pytest hypothesis \
    pandas arch
  venv/bin/pytest -q -r fE "$root/tests"
fi
