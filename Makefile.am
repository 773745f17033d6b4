# One non-recursive build. Each folder's rules are in its build.am.
ACLOCAL_AMFLAGS = -I build-aux

plugindir = $(pkglibdir)/plugins

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/core/include -I$(srcdir)/core -I$(srcdir)/plugins \
  -I$(srcdir)/tests -Icore $(LUA_CFLAGS) $(BLAS_CFLAGS) $(GSL_CFLAGS) $(SQLITE_CFLAGS)
AM_CFLAGS = -std=c11 -Wall -Wextra $(WERROR) -pthread -fvisibility=hidden -ffunction-sections \
  -fdata-sections -fopenmp-simd -ffp-contract=fast -fno-math-errno -fno-trapping-math

NUMERIC_LIBS = $(GSL_LIBS) $(BLAS_LIBS) -lm

BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST =

include core/build.am
include plugins/build.am
include scripts/bench/build.am
include share/packaging/build.am
include tests/build.am
