# Builds the examples in the working directory, against an installed tree, and runs them:
#   PKG_CONFIG_PATH=PREFIX/lib/pkgconfig make -f examples/Makefile
VPATH := $(dir $(lastword $(MAKEFILE_LIST)))
PYTHON ?= python3
ifeq ($(origin FC),default)
FC = gfortran
endif

TESSERAL_CFLAGS := $(shell pkg-config --cflags tesseral)
TESSERAL_LIBS := $(shell pkg-config --libs tesseral)
TESSERAL_MODULE := $(shell pkg-config --variable=fortran_source tesseral)
export PYTHONPATH := $(shell pkg-config --variable=pythondir tesseral)

.PHONY: run
run: polarisation analysis gradient
	./polarisation
	./analysis
	./gradient
	$(PYTHON) $(VPATH)python/spectrum.py
	$(PYTHON) $(VPATH)python/wind.py

polarisation: cpp/polarisation.cc
	$(CXX) -std=c++20 $(CXXFLAGS) $(TESSERAL_CFLAGS) $< $(TESSERAL_LIBS) -o $@

analysis: c/analysis.c
	$(CC) $(CFLAGS) $(TESSERAL_CFLAGS) $< $(TESSERAL_LIBS) -o $@

gradient: fortran/gradient.f90
	$(FC) $(FFLAGS) $(TESSERAL_MODULE) $< $(TESSERAL_LIBS) -o $@
