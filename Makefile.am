# One non-recursive build. Each topic's rules are in make/.
ACLOCAL_AMFLAGS = -I build-aux

plugindir = $(pkglibdir)/plugins

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/core/include -I$(srcdir)/core -I$(srcdir)/plugins \
  -I$(srcdir)/tests -Icore $(LUA_CFLAGS) $(BLAS_CFLAGS) $(GSL_CFLAGS) $(SQLITE_CFLAGS)
AM_CFLAGS = -std=c11 -Wall -Wextra $(WERROR) -pthread -fvisibility=hidden -ffunction-sections \
  -fdata-sections -fopenmp-simd -ffp-contract=fast -fno-math-errno -fno-trapping-math

NUMERIC_LIBS = $(GSL_LIBS) $(BLAS_LIBS) -lm
# -z defs: an undefined function would otherwise kill the process at its first call.
PLUGIN_LINK = -module -avoid-version -shared -Wl,-z,defs -Wl,--gc-sections -Wl,--as-needed
PLUGIN_LIBS = libnumeric.la $(NUMERIC_LIBS)
TEST_LIBS = libtesting.la libcore.la -lcriterion

plugin_LTLIBRARIES =
noinst_LTLIBRARIES = libnumeric.la libcore.la libbinding.la
libnumeric_la_SOURCES =
libcore_la_SOURCES =
libbinding_la_SOURCES =
brink_SOURCES =
check_PROGRAMS =
check_LTLIBRARIES =
noinst_PROGRAMS =
TESTS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST =

include make/core.am
include make/inputs.am
include make/boundary.am
include make/learners.am
include make/gaussian.am
include make/inversion.am
include make/simulators.am
include make/reports.am
include make/install.am
include make/tests.am
