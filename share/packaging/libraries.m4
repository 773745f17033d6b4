dnl Checks that each library and its header come from one installation. A header that describes
dnl another version's structures compiles and links, and then crashes.

dnl BRINK_SEARCH_PATHS(compiler flags, linker flags) makes the checks, and every link of the build,
dnl search the same folders: one package's -L also decides where the linker finds the others.
AC_DEFUN([BRINK_SEARCH_PATHS], [
  AC_ARG_ENABLE([origin-check], [AS_HELP_STRING([--disable-origin-check],
    [accept a library whose header is under another prefix])])
  brink_cppflags="$1"
  for flag in $2; do
    AS_CASE([" $LDFLAGS "], [*" $flag "*], [], [AS_CASE([$flag], [-L*], [LDFLAGS="$LDFLAGS $flag"])])
  done

  # Prints the prefix of the file on its input: what stands before the last include/ or lib/.
  brink_prefix() {
    read -r file && (cd "${file%/*}" && pwd -P) |
      sed -E 's,^(.*)/(include|lib|lib64)(/.*)?$,\1,; s,^$,/usr,'
  }
])

dnl BRINK_ORIGIN(libraries, names of the header) sets $header to the name that leads to the header
dnl of the first library that the linker takes. $header is empty if there is none.
AC_DEFUN([BRINK_ORIGIN], [
  header= stranger= library_name=
  for flag in $1; do
    AS_CASE([$library_name:$flag], [:-l*], [library_name=lib${flag@%:@-l}])
  done
  AC_MSG_CHECKING([for the header that belongs to $library_name])
  echo 'int main(void) { return 0; }' >conftest.c
  library_file=$($CC $CFLAGS $LDFLAGS -Wl,--trace -o conftest conftest.c $1 2>&AS_MESSAGE_LOG_FD |
    grep -oE "[[^ (]]*/$library_name[[.]](so|a)" | sed 1q)
  for name in $2; do
    echo "@%:@include <$name>" >conftest.c
    header_file=$($CC $brink_cppflags $CPPFLAGS $CFLAGS -E conftest.c 2>&AS_MESSAGE_LOG_FD |
      sed -n "s,^@%:@ 1 \"\(.*/$name\)\".*,\1,p" | sed 1q)
    test -n "$header_file" || continue
    # With no trace from the linker there is nothing to compare, and a missing library is told later.
    if test -z "$library_file" || test "x$enable_origin_check" = xno ||
       test "$(echo "$header_file" | brink_prefix)" = "$(echo "$library_file" | brink_prefix)"; then
      header=$name
      break
    fi
    stranger=$header_file
  done
  rm -f conftest conftest.c
  AS_IF([test -n "$header"], [AC_MSG_RESULT([$header_file])], [AC_MSG_RESULT([none])])
  AS_IF([test -z "$header" && test -n "$stranger"], [AC_MSG_ERROR(
[the header $stranger and the library $library_file come from two installations.
Point CPPFLAGS and LDFLAGS at the same one. If they do belong together, use --disable-origin-check.])])
])

dnl BRINK_OPTIONAL(NAME, library, function, names of the header, what needs it)
AC_DEFUN([BRINK_OPTIONAL], [
  AC_ARG_WITH([$2], [AS_HELP_STRING([--without-$2], [skip $5])])
  header=
  AS_IF([test "x$with_$2" != xno], [AC_CHECK_LIB([$2], [$3], [BRINK_ORIGIN([-l$2], [$4])])])
  AS_IF([test -z "$header" && test "x$with_$2" = xyes], [AC_MSG_ERROR(
    [lib$2 or its header is missing (Debian: lib$2-dev); --without-$2 skips $5])])
  AS_IF([test -z "$header"], [skipped="$skipped
    $5 (without lib$2)"])
  AM_CONDITIONAL([HAVE_$1], [test -n "$header"])
])

dnl BRINK_REQUIRED(libraries, header, Debian's package)
AC_DEFUN([BRINK_REQUIRED], [
  BRINK_ORIGIN([$1], [$2])
  AS_IF([test -z "$header"], [AC_MSG_ERROR([$2 is missing (Debian: $3)])])
])
