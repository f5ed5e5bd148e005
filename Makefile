# Each target sets up what it needs in its own virtual environment.
PYTHON ?= python3
VENV ?= .venv
WERROR ?= OFF

export PATH := $(abspath $(VENV))/bin:$(PATH)
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --no-build-isolation -Ccmake.define.DEPGOF_WERROR=$(WERROR)
PYTEST := OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal
CPP := $(shell find cpp bench scripts -name '*.[ch]pp' -o -name '*.inc')
SOURCES := pyproject.toml CMakeLists.txt $(CPP) $(shell find python -name '*.py' -o -name '*.pyi')
CORE_TESTS := tests/test_core $(patsubst %,tests/test_kernels/test_%.py,chi2 limit statistics)
QUICK := not (five_sigma or no_correlation or supremum or students or 30011 or 1256-512 or 2000 \
	or makes_no_table or resolves_a_narrow_range)

.PHONY: demo test slow lint format docs pictures bench study tables sanitize bare
.PRECIOUS: $(VENV)/extra-%

demo: $(VENV)/extra-demo
	$(BIN)/python examples/demo.py

test: $(VENV)/extra-test
	$(PYTEST)

# The checks of size and of the tuned constants, on enough series to tell 5% from 7%.
slow: $(VENV)/extra-test
	$(PYTEST) tests/slow

lint: $(VENV)/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/clang-format --dry-run --Werror $(CPP)

format: $(VENV)/extra-lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(CPP)

# The manual as a site. Any warning, such as one of a broken link or anchor, fails the build.
docs: $(VENV)/extra-docs
	rm -rf build/docs docs/api
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir build/docs/.doctrees docs build/docs

pictures: $(VENV)/extra-test
	$(BIN)/python docs/pictures.py

# Without these two variables, OpenBLAS picks its fastest code for the peers.
bench: $(VENV)/extra-bench
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python bench/speed.py
	$(BIN)/python bench/returns.py work cliffs families
	$(BIN)/python bench/loops.py
	$(BIN)/python bench/gains.py
	$(BIN)/python bench/monitor.py
	$(BIN)/python bench/growth.py
	$(BIN)/python bench/study.py season_cost season_look_cost
	$(BIN)/python bench/cluster.py
	$(PYTHON) bench/tables.py

study: $(VENV)/extra-bench
	$(BIN)/python bench/study.py
	$(PYTHON) bench/tables.py

tables:
	$(PYTHON) bench/tables.py

build/sanitize/site: $(VENV)/tools $(SOURCES)
	$(INSTALL) --no-deps --upgrade --target $@ -Cbuild-dir=build/sanitize/cmake \
		-Ccmake.define.DEPGOF_SANITIZE=ON -Cinstall.strip=false .
	touch $@

# The core's tests under AddressSanitizer and UBSan. Python itself never frees all its memory.
sanitize: $(VENV)/extra-test build/sanitize/site
	PYTHONPATH=build/sanitize/site ASAN_OPTIONS=detect_leaks=0:malloc_context_size=2 \
		LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		$(BIN)/pytest -q --capture=sys -p no:cacheprovider -k '$(QUICK)' $(CORE_TESTS)

# From the sdist, without OpenMP and without any extra. Unoptimised, to build quickly.
bare: $(VENV)/tools
	rm -rf build/bare
	$(BIN)/python -m build --sdist --no-isolation --outdir build/bare >/dev/null
	$(PYTHON) -m venv --without-pip build/bare/venv
	$(BIN)/pip --python build/bare/venv/bin/python install --quiet build/bare/*.tar.gz pytest \
		-Ccmake.build-type=Debug -Ccmake.define.CMAKE_CXX_FLAGS_DEBUG=-O0 \
		-Ccmake.define.DEPGOF_OPENMP=OFF -Ccmake.define.DEPGOF_WERROR=$(WERROR)
	build/bare/venv/bin/python -c 'import depgof; depgof.show_config()' | grep 'OpenMP: no'
	build/bare/venv/bin/python -m doctest README.md
	build/bare/venv/bin/pytest -q -r N -p no:cacheprovider tests/test_data

$(VENV)/tools:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet 'pip>=23.1' build cmake ninja pybind11 scikit-build-core
	touch $@

$(VENV)/extra-%: $(VENV)/tools $(SOURCES)
	$(INSTALL) -Cbuild-dir=build/$(notdir $(VENV)) '.[$*]'
	touch $@
