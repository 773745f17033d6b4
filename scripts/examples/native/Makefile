# Models in C++ and in Fortran, and a surrogate and a study in C. Set PKG_CONFIG_PATH if brink is
# installed under an unusual prefix; in a checkout it is build/brink-uninstalled.
FC = gfortran
CFLAGS ?= -O2 -Wall -Wextra
CXXFLAGS ?= $(CFLAGS)
FFLAGS ?= $(CFLAGS)
PLUGIN = -shared $$(pkg-config --cflags --libs brink-plugin)

all: cantilever.so column.so kriging.so study

cantilever.so: cantilever.cpp
	$(CXX) -std=c++20 $(CXXFLAGS) -Wno-missing-field-initializers -o $@ $< $(PLUGIN)

column.so: column.f90 column_entry.c
	$(FC) $(FFLAGS) -o $@ $^ $(PLUGIN)

kriging.so: kriging.c
	$(CC) $(CFLAGS) -o $@ $< $(PLUGIN)

study: study.c
	$(CC) $(CFLAGS) -o $@ $< $$(pkg-config --cflags --libs brink) \
	  -Wl,-rpath,"$$(pkg-config --variable=libdir brink)"

clean:
	rm -f cantilever.so column.so kriging.so study

.PHONY: all clean
