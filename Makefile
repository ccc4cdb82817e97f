# Each target installs what it needs, and says so. To manage dependencies yourself, use CMake or pip
# directly: see docs/cpp.md.

PYTHON ?= python3
JOBS ?= $(shell nproc)
FUZZ_SECONDS ?= 180
PROBLEMS ?= 10000
FIRST_SEED ?= 0
WITH_TESTS := OFF
BIN := .venv/bin
CMAKE := cmake -S . -G Ninja --log-level=WARNING
CPP_FILES = $(shell find include src cli python tests benchmarks examples -name '*.cpp' -o -name '*.hpp')
export CMAKE_BUILD_PARALLEL_LEVEL ?= $(JOBS)

.PHONY: cli demo python test soak sanitize lint format fuzz wheel benchmarks clean

cli:
	@scripts/install-packages library cli
	$(CMAKE) -B build/release
	cmake --build build/release --target ellone_cli

demo: cli
	build/release/ellone demo --report build/demo.html

.venv/ready: pyproject.toml
	@scripts/install-packages library cli python
	@echo "Installing into .venv: the Python packages that pyproject.toml lists for development"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --upgrade 'pip>=25.1'
	$(BIN)/pip install --quiet --group build --group test
	touch $@

python: .venv/ready
	@echo "Installing into .venv: ellone"
	$(BIN)/pip install --quiet --no-build-isolation -C build-dir=build/python \
	  -C cmake.define.ELLONE_BUILD_TESTS=$(WITH_TESTS) .

# One build serves the package, the command and the C++ tests.
test:
	@scripts/install-packages test mpi browser
	$(MAKE) python WITH_TESTS=ON
	ctest --test-dir build/python --output-on-failure -j $(JOBS)
	PATH="$(CURDIR)/$(BIN):$$PATH" OMP_WAIT_POLICY=passive $(BIN)/pytest -q -n $(JOBS)

soak: python
	$(BIN)/python tests/python/soak --count $(PROBLEMS) --first $(FIRST_SEED) --jobs $(JOBS)

sanitize:
	@scripts/install-packages library test
	$(CMAKE) -B build/sanitize -DELLONE_SANITIZE=ON -DELLONE_BUILD_TESTS=ON -DELLONE_BUILD_CLI=OFF \
	  -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS='-O0 -g1 -D_GLIBCXX_ASSERTIONS'
	cmake --build build/sanitize
	ctest --test-dir build/sanitize --output-on-failure -j $(JOBS)

lint: .venv/ready
	@scripts/install-packages test mpi benchmarks lint
	$(BIN)/pip install --quiet --group lint
	clang-format --dry-run --Werror $(CPP_FILES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(CMAKE) -B build/lint -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
	  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON \
	  -DELLONE_BUILD_TESTS=ON -DELLONE_BUILD_BENCHMARKS=ON -DELLONE_BUILD_PYTHON=ON \
	  -DELLONE_BUILD_FUZZERS=ON -DPython_EXECUTABLE="$(CURDIR)/$(BIN)/python"
	sed -n 's/^ *"file": "\(.*\)".*/\1/p' build/lint/compile_commands.json | \
	  grep -v -e /nanobind/ -e /ellone_fuzzer.dir/ | xargs -d '\n' -n 1 -P $(JOBS) \
	  clang-tidy -p build/lint --quiet --extra-arg=-fno-caret-diagnostics

format: .venv/ready
	@scripts/install-packages lint
	$(BIN)/pip install --quiet --group lint
	clang-format -i $(CPP_FILES)
	$(BIN)/ruff format .

fuzz: .venv/ready
	@scripts/install-packages fuzz
	$(CMAKE) -B build/fuzz -DCMAKE_CXX_COMPILER=clang++ -DELLONE_BUILD_FUZZERS=ON
	cmake --build build/fuzz --target ellone_fuzzer
	$(BIN)/python tests/fuzz/run.py build/fuzz/tests/fuzz/ellone_fuzzer $(FUZZ_SECONDS)

# It carries its libraries. MPI must be the machine's own, so its command is built without.
wheel: .venv/ready
	$(BIN)/pip install --quiet --group wheel
	rm -rf build/unrepaired
	$(BIN)/pip wheel --quiet --no-deps --no-build-isolation -C build-dir=build/wheel \
	  -C cmake.define.ELLONE_MPI=OFF -w build/unrepaired .
	PATH="$(CURDIR)/$(BIN):$$PATH" auditwheel repair -w dist build/unrepaired/*.whl

benchmarks:
	@scripts/install-packages mpi benchmarks
	$(MAKE) python
	$(BIN)/pip install --quiet --group benchmarks
	$(CMAKE) -B build/release -DELLONE_BUILD_BENCHMARKS=ON
	cmake --build build/release --target ellone_benchmarks
	build/release/benchmarks/ellone_benchmarks
	$(BIN)/python benchmarks/calls.py
	$(BIN)/python benchmarks/papers.py
	$(BIN)/python benchmarks/dantzig.py
	$(BIN)/python benchmarks/images.py
	$(BIN)/python benchmarks/instruments.py
	$(BIN)/python benchmarks/second_order.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/scaling.py
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python benchmarks/files.py
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python benchmarks/ranks.py
	$(BIN)/python benchmarks/lasso_memory.py
	$(PYTHON) -m venv build/peers
	build/peers/bin/pip install --quiet --upgrade 'pip>=25.1'
	build/peers/bin/pip install --quiet --group lasso-peers .
	build/peers/bin/python benchmarks/lasso.py
	build/peers/bin/python benchmarks/lasso.py --alone
	build/peers/bin/python benchmarks/pursuit.py

clean:
	rm -rf build dist .venv
