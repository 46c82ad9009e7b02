# Each folder lists its own sources and unit tests in a local.mk.
AM_CPPFLAGS = -include config.h -D_GNU_SOURCE -I$(srcdir)/src $(DEPS_CFLAGS) $(ASN1_CPPFLAGS)
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(WERROR)
LDADD = libmmesim.a $(ASN1_LIBS) $(DEPS_LIBS) $(CMOCKA_LIBS)

bin_PROGRAMS = mmesim
mmesim_SOURCES = src/cli/main.c
mmesim_LDADD = libmmesim.a $(ASN1_LIBS) $(DEPS_LIBS)

noinst_LIBRARIES = libmmesim.a
libmmesim_a_SOURCES =
nodist_libmmesim_a_SOURCES = assets.c

# UNIT_TESTS are run by "make check". Any other check_PROGRAMS are tools for the end-to-end tests.
UNIT_TESTS =
check_PROGRAMS = $(UNIT_TESTS)
TESTS = $(UNIT_TESTS)
AM_TESTS_ENVIRONMENT = export srcdir=$(srcdir);
EXTRA_PROGRAMS =
BUILT_SOURCES =
CLEANFILES = assets.c
EXTRA_DIST = README.md NEWS.md dev .ci .dockerignore .clang-format .clang-tidy setup.cfg \
	build-aux/check_layers.py build-aux/embed.sh build-aux/lint.sh asn1 contrib docs profiles tests web

# The program carries the dashboard, the profiles and the cases inside it. The folders are prerequisites too, so that
# a file that goes away is noticed.
ASSETS = $(shell find $(srcdir)/web $(srcdir)/profiles)
assets.c: $(srcdir)/build-aux/embed.sh $(ASSETS)
	$(AM_V_GEN)$(SHELL) $(srcdir)/build-aux/embed.sh $(srcdir) $(LEAFLET_DIR) > $@.tmp && mv $@.tmp $@

# Builds what "make check" does, and runs nothing.
test-programs: all
	@$(MAKE) $(AM_MAKEFLAGS) $(check_PROGRAMS)

print-cppflags:
	@echo $(AM_CPPFLAGS)

dist-hook:
	find $(distdir) \( -name __pycache__ -o -name .deps -o -name .dirstamp \) -prune -exec rm -rf {} +

include asn1/local.mk
include src/util/local.mk
include src/aper/local.mk
include src/cbs/local.mk
include src/sbcap/local.mk
include src/ran/local.mk
include src/mme/local.mk
include src/findings/local.mk
include src/results/local.mk
include src/checks/local.mk
include src/cases/local.mk
include src/cbe/local.mk
include src/ledger/local.mk
include src/evidence/local.mk
include src/explore/local.mk
include src/runs/local.mk
include src/report/local.mk
include src/cellplan/local.mk
include src/config/local.mk
include src/trace/local.mk
include src/sctp/local.mk
include src/store/local.mk
include src/http/local.mk
include src/cbc/local.mk
include src/driver/local.mk
include src/server/local.mk
include src/cli/local.mk
include contrib/local.mk
include tests/fuzz/local.mk
