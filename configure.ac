AC_INIT([mmesim], [0.3.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_RANLIB
AC_CHECK_TOOL([AR], [ar])
AC_SUBST([ARFLAGS], [cr])

AC_PATH_PROG([ASN1C], [asn1c])
AS_IF([test -z "$ASN1C"], [AC_MSG_ERROR([asn1c is needed; ./dev build installs everything that is])])

PKG_CHECK_MODULES([DEPS], [libevent_core libevent_pthreads libsctp usrsctp libwebsockets sqlite3 yaml-0.1 jansson zlib
                           libcurl >= 7.87 libxml-2.0 libpcre2-8 libpcap nettle libzip])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([cmocka is missing, so "make check" will not build])])
AC_SEARCH_LIBS([csv_parse], [csv], [], [AC_MSG_ERROR([libcsv is needed])])
AC_SEARCH_LIBS([cos], [m])

AC_ARG_WITH([llhttp], [AS_HELP_STRING([--with-llhttp], [read HTTP with llhttp, not libhttp-parser; the default if found])],
            [], [with_llhttp=check])
have_llhttp=no
AS_IF([test "$with_llhttp" != no], [PKG_CHECK_MODULES([LLHTTP], [libllhttp >= 9.2], [have_llhttp=yes], [:])])
AS_IF([test "$have_llhttp" = yes],
      [AC_DEFINE([HAVE_LLHTTP], [1], [Whether llhttp reads HTTP, in place of libhttp-parser.])
       DEPS_CFLAGS="$DEPS_CFLAGS $LLHTTP_CFLAGS" DEPS_LIBS="$DEPS_LIBS $LLHTTP_LIBS"],
      [test "$with_llhttp" = yes], [AC_MSG_ERROR([--with-llhttp needs llhttp 9.2 or later])],
      [AC_SEARCH_LIBS([http_parser_execute], [http_parser], [],
                      [AC_MSG_ERROR([llhttp 9.2 or later, or libhttp-parser, is needed])])])

AC_ARG_WITH([leaflet], [AS_HELP_STRING([--with-leaflet=DIR], [the folder with leaflet.js and leaflet.css])],
            [], [with_leaflet=/usr/share/javascript/leaflet])
AS_IF([test ! -f "$with_leaflet/leaflet.js"], [AC_MSG_ERROR([no leaflet.js in $with_leaflet; see --with-leaflet])])
AC_SUBST([LEAFLET_DIR], [$with_leaflet])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat the compiler's warnings as errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_CONFIG_HEADERS([config.h])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
