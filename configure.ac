AC_PREREQ([2.69])
AC_INIT([brink], [0.5.0])
dnl configure sweeps up core dumps, and would trip over the folder core/.
rm() {
  if test "x$[1] $[2]" = "x-f core"; then shift 2; set -- -f "$[@]"; fi
  command rm "$[@]"
}
AC_CONFIG_SRCDIR([core/include/brink/plugin.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([build-aux])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_AWK
AC_PROG_LN_S
AM_PROG_AR
LT_INIT([disable-static dlopen])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

dnl Each system has its own name for Lua's file, and some have none for LAPACKE.
for lua in lua5.4 lua-5.4 lua54 lua; do
  PKG_CHECK_EXISTS([$lua >= 5.4 $lua < 5.5], [break])
done
PKG_CHECK_MODULES([LUA], [$lua >= 5.4 $lua < 5.5], [],
                  [AC_MSG_ERROR([Lua 5.4 is missing (Debian: liblua5.4-dev)])])
PKG_CHECK_MODULES([SQLITE], [sqlite3], [], [AC_MSG_ERROR([SQLite is missing (Debian: libsqlite3-dev)])])
PKG_CHECK_MODULES([BLAS], [openblas], [], [
  BLAS_CFLAGS=-I/usr/include/openblas
  AC_CHECK_LIB([openblasp], [cblas_dgemm], [BLAS_LIBS=-lopenblasp], [BLAS_LIBS=-lopenblas])])
dnl Some builds of OpenBLAS contain LAPACKE.
libs_given=$LIBS LIBS="$BLAS_LIBS $LIBS"
AC_CHECK_FUNC([LAPACKE_dpotrf], [lapacke_libs=$BLAS_LIBS], [
  PKG_CHECK_MODULES([LAPACKE], [lapacke], [], [LAPACKE_LIBS=-llapacke])
  BLAS_CFLAGS="$BLAS_CFLAGS $LAPACKE_CFLAGS" BLAS_LIBS="$BLAS_LIBS $LAPACKE_LIBS"
  lapacke_libs=$LAPACKE_LIBS LIBS="$BLAS_LIBS $libs_given"
  AC_CHECK_FUNC([LAPACKE_dgetrf], [],
                [AC_MSG_ERROR([OpenBLAS or LAPACKE is missing (Debian: liblapacke-dev)])])])
LIBS=$libs_given
PKG_CHECK_MODULES([GSL], [gsl], [], [AC_MSG_ERROR([GSL is missing (Debian: libgsl-dev)])])
dnl GSL's own CBLAS is slow, and would win over OpenBLAS in every plugin.
GSL_LIBS=$(echo "$GSL_LIBS" | sed 's/-lgslcblas//')

m4_include([share/packaging/libraries.m4])
BRINK_SEARCH_PATHS([$LUA_CFLAGS $BLAS_CFLAGS $GSL_CFLAGS $SQLITE_CFLAGS],
                   [$LUA_LIBS $BLAS_LIBS $GSL_LIBS $SQLITE_LIBS])
AC_CHECK_LIB([ltdl], [lt_dlopenadvise], [AC_SUBST([LTDL_LIBS], ["-lltdl -ldl"])],
             [AC_MSG_ERROR([libltdl is missing (Debian: libltdl-dev)])])
BRINK_REQUIRED([$LTDL_LIBS], [ltdl.h], [libltdl-dev])
BRINK_REQUIRED([$LUA_LIBS], [lua.h], [liblua5.4-dev])
BRINK_REQUIRED([$BLAS_LIBS], [cblas.h], [libopenblas-pthread-dev])
BRINK_REQUIRED([$lapacke_libs], [lapacke.h], [liblapacke-dev])
BRINK_REQUIRED([$GSL_LIBS $BLAS_LIBS], [gsl/gsl_version.h], [libgsl-dev])
BRINK_REQUIRED([$SQLITE_LIBS], [sqlite3.h], [libsqlite3-dev])

skipped=
BRINK_OPTIONAL([NLOPT], [nlopt], [nlopt_create], [nlopt.h], [gp])
BRINK_OPTIONAL([SVM], [svm], [svm_train], [libsvm/svm.h svm.h], [svm])
AS_IF([test "x$header" = xsvm.h], [AC_DEFINE([HAVE_SVM_H], [1], [libsvm has no folder of headers.])])
BRINK_OPTIONAL([GLPK], [glpk], [glp_simplex], [glpk.h], [psvm])
BRINK_OPTIONAL([XGBOOST], [xgboost], [XGBoosterCreate], [xgboost/c_api.h], [forest and xgboost])
BRINK_OPTIONAL([CRITERION], [criterion], [criterion_initialize], [criterion/criterion.h],
               [the C tests])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings errors])])
AS_IF([test "x$enable_werror" = xyes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AC_MSG_NOTICE([brink $VERSION
  prefix:  $prefix
  skipped: ${skipped:-nothing}])
