# `make` builds libdioph_c.so and libdioph_c.a; `make check` runs the example against both.

CARGO ?= cargo
CFLAGS ?= -std=c99 -g -Wall -Wextra -Wpedantic -Werror
OUT := $(abspath $(or $(CARGO_TARGET_DIR),../../target))/release

all:
	$(CARGO) build --release $(CARGO_FLAGS) --package dioph-c

check: all
	$(CC) $(CFLAGS) -Iinclude example.c -L$(OUT) -Wl,-rpath,$(OUT) -ldioph_c -o $(OUT)/example-shared
	$(CC) $(CFLAGS) -Iinclude example.c $(OUT)/libdioph_c.a -lpthread -ldl -lm -o $(OUT)/example-static
	$(OUT)/example-static
	valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=all --suppressions=valgrind.supp \
	    $(OUT)/example-shared

header:
	UPDATE_HEADER=1 $(CARGO) test --package dioph-c

.PHONY: all check header
