AC_PREREQ([2.69])
AC_INIT([brink], [0.4.0])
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
PKG_CHECK_MODULES([LUA], [$lua >= 5.4])
PKG_CHECK_MODULES([SQLITE], [sqlite3])
PKG_CHECK_MODULES([BLAS], [openblas lapacke], [], [
  PKG_CHECK_MODULES([OPENBLAS], [openblas], [], [
    OPENBLAS_CFLAGS=-I/usr/include/openblas
    AC_CHECK_LIB([openblasp], [cblas_dgemm], [OPENBLAS_LIBS=-lopenblasp], [OPENBLAS_LIBS=-lopenblas])])
  AC_SEARCH_LIBS([LAPACKE_dpotrf], [lapacke], [],
                 [AC_MSG_ERROR([OpenBLAS or LAPACKE is missing (Debian: liblapacke-dev)])], [$OPENBLAS_LIBS])
  BLAS_CFLAGS=$OPENBLAS_CFLAGS BLAS_LIBS=$OPENBLAS_LIBS])
PKG_CHECK_MODULES([GSL], [gsl])
dnl GSL's own CBLAS is slow, and would win over OpenBLAS in every plugin.
GSL_LIBS=$(echo "$GSL_LIBS" | sed 's/-lgslcblas//')
AC_CHECK_LIB([ltdl], [lt_dlopenadvise], [AC_SUBST([LTDL_LIBS], ["-lltdl -ldl"])],
             [AC_MSG_ERROR([libltdl is missing (Debian: libltdl-dev)])])

dnl BRINK_OPTIONAL(NAME, library, function, header, what needs it)
skipped=
AC_DEFUN([BRINK_OPTIONAL], [
  AC_ARG_WITH([$2], [AS_HELP_STRING([--without-$2], [skip $5])])
  found=no
  AS_IF([test "x$with_$2" != xno],
        [AC_CHECK_HEADER([$4], [AC_CHECK_LIB([$2], [$3], [found=yes])])])
  AS_IF([test $found = no], [skipped="$skipped
    $5 (without lib$2)"])
  AM_CONDITIONAL([HAVE_$1], [test $found = yes])
])
BRINK_OPTIONAL([NLOPT], [nlopt], [nlopt_create], [nlopt.h], [gp])
BRINK_OPTIONAL([SVM], [svm], [svm_train], [libsvm/svm.h], [svm])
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
