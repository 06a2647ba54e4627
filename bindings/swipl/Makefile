# Builds the pack: `make`, `make check`, and `make dist` for an archive that pack_install/2 takes.

SWIPL ?= swipl
CARGO ?= cargo
VERSION := $(shell sed -n "s/^version('\(.*\)')\.$$/\1/p" pack.pl)

# pack_install/2 sets these. Without it, they come from Prolog itself.
setting = $(shell "$(SWIPL)" --dump-runtime-variables | sed -n 's/^$(1)="\(.*\)";$$/\1/p')
SOEXT ?= $(or $(SWIPL_MODULE_EXT),$(call setting,PLSOEXT))
PACKSODIR ?= $(or $(SWIPL_MODULE_DIR),lib/$(call setting,PLARCH))
export SWISOLIB ?= $(or $(SWIPL_MODULE_LIB),$(if $(filter dll,$(SOEXT)),$(call setting,PLLIB)))
export SWIPL_LIBRARIES_DIR ?= $(call setting,PLLIBDIR)

# Cargo's name for the library. Prolog's suffix can differ from it, as on macOS.
BUILT := $(shell $(or $(RUSTC),rustc) --print file-names --crate-name dioph_swipl --crate-type cdylib - </dev/null)

# In the checkout, .workspace/ holds links to the library. In an installed pack it holds copies, and this
# crate is built as a member of them.
ROOT := $(if $(shell test -L .workspace/src && echo linked),../..,.workspace)
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),$(ROOT)/target))

all:
ifeq ($(ROOT),.workspace)
	mkdir -p .workspace/bindings/swipl
	cp -Rp Cargo.toml build.rs src .workspace/bindings/swipl
endif
	$(CARGO) build --release $(CARGO_FLAGS) --manifest-path $(ROOT)/Cargo.toml --package dioph-swipl --target-dir "$(TARGET)"
	mkdir -p "$(PACKSODIR)"
	install -m 755 "$(TARGET)/release/$(BUILT)" "$(PACKSODIR)/dioph.$(SOEXT)"

check: all
	"$(SWIPL)" --on-error=status --on-warning=status -g "pack_attach('$(CURDIR)', [duplicate(replace), search(first)])" \
	    -g "load_files(['test/dioph.plt', 'test/hosting.plt', 'test/against_clpfd.plt'], [])" -g run_tests -t halt

dist:
	rm -rf dist
	mkdir -p dist/dioph/.workspace
	cp -RL Cargo.toml Makefile build.rs pack.pl prolog src test LICENSE-APACHE LICENSE-MIT dist/dioph
	cd .workspace && cp -RL Cargo.toml Cargo.lock benches checker examples src ../dist/dioph/.workspace
	cd dist && tar -czf dioph-$(VERSION).tgz dioph && rm -r dioph

# `all` has put the library where Prolog looks for it.
install:

clean distclean:
	rm -rf lib dist .workspace/bindings .workspace/target

.PHONY: all check dist install clean distclean
