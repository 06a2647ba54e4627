# Builds the pack: `make`, `make check`, and `make dist` for an archive that pack_install/2 takes.

SWIPL ?= swipl
CARGO ?= cargo
ARCH := $(shell $(SWIPL) --arch)
VERSION := $(shell sed -n "s/^version('\(.*\)')\.$$/\1/p" pack.pl)

# In the checkout, .workspace/ holds links to the library. In an installed pack it holds copies, and this
# crate is built as a member of them.
ROOT := $(if $(shell test -L .workspace/src && echo linked),../..,.workspace)
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))

all:
ifeq ($(ROOT),.workspace)
	mkdir -p .workspace/bindings/swipl
	cp -Rp Cargo.toml src .workspace/bindings/swipl
endif
	$(CARGO) build --release --manifest-path $(ROOT)/Cargo.toml --package dioph-swipl --target-dir $(TARGET)
	mkdir -p lib/$(ARCH)
	install -m 755 $(TARGET)/release/libdioph_swipl.so lib/$(ARCH)/dioph.so

check: all
	$(SWIPL) --on-error=status --on-warning=status -g "pack_attach('$(CURDIR)', [duplicate(replace), search(first)])" \
	    -g "load_files(['test/dioph.plt', 'test/against_clpfd.plt'], [])" -g run_tests -t halt

dist:
	mkdir -p dist
	tar -czhf dist/dioph-$(VERSION).tgz --transform 's,^,dioph/,' Cargo.toml Makefile pack.pl prolog src test \
	    .workspace/Cargo.toml .workspace/Cargo.lock .workspace/benches .workspace/examples .workspace/src LICENSE-APACHE LICENSE-MIT

# `all` has put the library where Prolog looks for it.
install:

clean distclean:
	rm -rf lib dist .workspace/bindings .workspace/target

.PHONY: all check dist install clean distclean
