# Each target sets up what it needs in .venv, from pip alone. A system ROS is kept out of it.
PYTHON ?= python3
VENV ?= .venv
# Tests start some seventy processes, and without bytecode each would compile the package again.
RUN = env -u PYTHONPATH -u AMENT_PREFIX_PATH -u LD_LIBRARY_PATH -u ROS_DISTRO -u RMW_IMPLEMENTATION \
	-u PYTHONDONTWRITEBYTECODE $(VENV)/bin/python

.PHONY: demo test test-all kernels lint signatures clean

demo: $(VENV)/ready
	$(RUN) -m landmark_cover.ros.demo demo.png

test: kernels
	OPENBLAS_NUM_THREADS=1 $(RUN) -m pytest --numprocesses 3 --dist worksteal -m 'not slow'

test-all: kernels
	OPENBLAS_NUM_THREADS=1 $(RUN) -m pytest --numprocesses 3 --dist worksteal

# Once, or each of pytest's workers would compile the functions that kernels share.
kernels: $(VENV)/ready
	$(RUN) -m landmark_cover compile

lint: $(VENV)/ready
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(RUN) $(VENV)/bin/lint-imports --no-cache

signatures: $(VENV)/ready
	$(RUN) test/common/compiler/record_signatures.py > /dev/null  # fills the cache
	$(RUN) test/common/compiler/record_signatures.py > signatures.part
	mv signatures.part landmark_cover/common/compiler/signatures.json

clean:
	rm -rf $(VENV) build dist results demo.png *.egg-info

$(VENV)/ready: setup.py requirements.txt
	$(PYTHON) -m venv $(VENV)
	touch $(VENV)/COLCON_IGNORE
	$(RUN) -m pip install --quiet --editable '.[ros,gis,test,lint]'
	touch $@
