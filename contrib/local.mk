# What "make install" puts beside the program. "./dev package" builds contrib/debian on top of it.
systemdunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
completiondir = $(datadir)/bash-completion/completions

man1_MANS = mmesim.1
systemdunit_DATA = mmesim.service
sysusers_DATA = contrib/service/mmesim.conf
completion_DATA = contrib/completion/mmesim
pkgdata_DATA = contrib/pytest_mmesim.py
# The folders stay as they are in the source, so that the links between pages hold.
INSTALLED_PROFILES = $(wildcard $(srcdir)/profiles/*.yaml $(srcdir)/profiles/*/*.yaml)
EXAMPLES = Containerfile ci/* example-cbc/*.* example-cbc/flaws/*.py osmo-cbc*
INSTALLED_DOCS = $(wildcard $(srcdir)/docs/* $(addprefix $(srcdir)/contrib/,$(EXAMPLES)))
nobase_pkgdata_DATA = $(INSTALLED_PROFILES)
nobase_doc_DATA = README.md NEWS.md $(INSTALLED_DOCS)
CLEANFILES += mmesim.1 mmesim.service

FILL_IN = sed -e 's|[@]bindir@|$(bindir)|g' -e 's|[@]sysconfdir@|$(sysconfdir)|g' -e 's|[@]docdir@|$(docdir)|g' \
	-e 's|[@]pkgdatadir@|$(pkgdatadir)|g' -e 's|[@]VERSION@|$(VERSION)|g'

mmesim.1: mmesim$(EXEEXT) Makefile $(srcdir)/contrib/manual.awk $(srcdir)/contrib/mmesim.1.in
	$(AM_V_GEN)$(FILL_IN) $(srcdir)/contrib/mmesim.1.in | \
		$(AWK) -v program=./mmesim$(EXEEXT) -f $(srcdir)/contrib/manual.awk > $@.tmp && mv $@.tmp $@

mmesim.service: $(srcdir)/contrib/service/mmesim.service.in Makefile
	$(AM_V_GEN)$(FILL_IN) $(srcdir)/contrib/service/mmesim.service.in > $@.tmp && mv $@.tmp $@

# The service's settings. One that is there already is never overwritten, and one that was edited is never removed.
EACH_SETTING = for name in mmesim/profile.yaml default/mmesim; do \
	sample="$(srcdir)/contrib/service/etc/$$name" file="$(DESTDIR)$(sysconfdir)/$$name";

install-data-local:
	$(EACH_SETTING) test -e "$$file" || { $(MKDIR_P) "$${file%/*}" && $(INSTALL_DATA) "$$sample" "$$file"; } || exit; done
	$(MKDIR_P) "$(DESTDIR)$(docdir)" && ln -sfn contrib "$(DESTDIR)$(docdir)/examples"

uninstall-local:
	rm -f "$(DESTDIR)$(docdir)/examples"
	$(EACH_SETTING) if cmp -s "$$sample" "$$file"; then rm "$$file"; fi; done
