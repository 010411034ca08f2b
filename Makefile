# Needs make, and either npm or Bun. The first target that needs them installs the pinned tools in node_modules.

PREFIX ?= /usr/local

BUN := node_modules/.bin/bun
TOOLS := node_modules/.installed
NACHOS := dist/nachos
EMBEDDED := dist/embedded
LAST_CODE := dist/code-flags

# Directories are listed too, so that removing a file also rebuilds.
SOURCES := $(shell find src) docs/exercises.md docs/own-code.md $(wildcard programs/*.noff programs/*/*.noff)
SOURCES += assignment/handout.md $(shell find assignment/starter)

# Left to itself, a compiled binary obeys the bunfig.toml and .env of whatever directory it is run in. The small heap
# of --smol is reused sooner, which spares a short run many page faults.
COMPILE_FLAGS := --compile --no-compile-autoload-bunfig --no-compile-autoload-dotenv --compile-exec-argv=--smol --minify --keep-names --format=esm --tsconfig-override=tsconfig.build.json --asset=$(EMBEDDED)

# --aot is experimental, so it is used only where it has been tested. docs/contributing.md compares the builds.
ifeq ($(shell uname -sm),Linux x86_64)
CODE ?= --aot --aot-allow-code-from-disk
else
CODE ?= --bytecode
endif

# Built under another name and moved, so that nobody ever runs half a binary. --aot warns about each place that loads a
# user's code, so what the compiler says is shown only if it fails.
compile = $(BUN) build $(COMPILE_FLAGS) $(CODE) $< --outfile $@-$$$$ >$@.log 2>&1 && mv $@-$$$$ $@ || { cat $@.log >&2; exit 1; }

.PHONY: help build demo test test-browser test-mount test-grader lint bench soak mutate library programs release install clean always

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-13s %s\n", $$1, $$2 }' Makefile

build: $(NACHOS) ## Compile dist/nachos; CODE=--bytecode compiles sooner and runs more slowly

demo: $(NACHOS) ## Take a short tour on a scratch disk
	@$(NACHOS) demo

test: $(NACHOS) ## Run the tests, and end with a table for graders; JUNIT=FILE also writes JUnit XML
	@$(BUN) scripts/test-report.ts --junit "$(JUNIT)" --parallel --no-isolate --timeout=60000 --path-ignore-patterns='test/{browser,mount,grade}/**'

test-browser: $(NACHOS) ## Test the report and the playground in Chromium; takes JUNIT too
	$(BUN) test --timeout=60000 ./test/browser $(junit)

test-mount: $(NACHOS) ## Run real programs on a mounted disk (see docs/mount.md); takes JUNIT too
	$(BUN) test --timeout=120000 ./test/mount $(junit)

test-grader: $(NACHOS) ## Grade whole submissions: correct designs, planted mistakes and endless loops; takes JUNIT too
	$(BUN) test --timeout=600000 ./test/grade/ $(junit)

junit = $(if $(JUNIT),--reporter=junit --reporter-outfile="$(JUNIT)")

lint: $(TOOLS) ## Check style, types, portability, imports, and for a forgotten yield*
	$(BUN) node_modules/.bin/biome check --error-on-warnings
	$(BUN) node_modules/.bin/tsc
	$(BUN) node_modules/.bin/tsc -p tsconfig.portable.json
	$(BUN) node_modules/.bin/tsc -p src/web
	$(BUN) scripts/lint.ts

bench: $(NACHOS) dist/cpu-speed ## Run every benchmark, with the results in results/; ARGS go to nachos bench
	$(NACHOS) bench --out results $(ARGS)
ifndef ARGS
	$(BUN) scripts/host-time.ts $(NACHOS)
	$(BUN) scripts/mount-time.ts $(NACHOS)
	dist/cpu-speed
	$(BUN) scripts/grade-time.ts $(NACHOS)
endif

soak: $(NACHOS) ## Try 250,000 crash points and 250,000 thread schedules
	$(NACHOS) crashtest --points 250000
	$(NACHOS) crashtest --host --points 250000
	$(NACHOS) crashtest --host --no-log
	$(NACHOS) stress --runs 250000

mutate: $(TOOLS) ## Plant one-line faults in the kernel, and list those that no test catches; takes ARGS
	$(BUN) scripts/mutate.ts $(ARGS)

library: $(TOOLS) ## Bring lib/, the package's JavaScript and declarations, up to date with src/
	$(BUN) scripts/library.ts

programs: $(TOOLS) ## Rebuild the MIPS programs (needs gcc-mipsel-linux-gnu)
	$(MAKE) -C programs BUN="$(CURDIR)/$(BUN)"

release: $(EMBEDDED) ## Build the archives and the playground page in dist/release; LEVEL=0 compresses quickly
	$(BUN) scripts/release.ts --level=$(or $(LEVEL),9) --native="$(CODE)" -- $(COMPILE_FLAGS)

install: $(NACHOS) ## Copy the binary to PREFIX/bin (/usr/local by default), under DESTDIR
	install -d "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 $(NACHOS) "$(DESTDIR)$(PREFIX)/bin/nachos"

clean: ## Remove what was built and measured, but not the installed tools
	rm -rf dist results

$(TOOLS): package.json bun.lock
	sh scripts/setup.sh
	@touch $@

$(EMBEDDED): scripts/embed.ts $(SOURCES) $(TOOLS)
	$(BUN) $<
	@touch $@

# Rewritten only when CODE changes, so that this rebuilds too.
$(LAST_CODE): always
	@mkdir -p dist && echo '$(CODE)' | cmp -s - $@ || echo '$(CODE)' >$@

$(NACHOS): src/cli/main.ts $(EMBEDDED) $(LAST_CODE) Makefile
	@echo "Compiling $@ with $(CODE)"
	@$(compile)

# Compiled as the binary is, so that it measures the code that users run.
dist/cpu-speed: scripts/cpu-speed.ts $(EMBEDDED) $(LAST_CODE) Makefile
	@echo "Compiling $@ with $(CODE)"
	@$(compile)
