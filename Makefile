# `make demo` and `make test` each work alone on a fresh Debian machine that has Rust.

BUILD_PACKAGES := verilator g++ libvulkan1
TEST_PACKAGES := $(BUILD_PACKAGES) vulkan-tools vulkan-validationlayers mesa-vulkan-drivers glslang-tools \
	spirv-tools xvfb x11-apps weston gtkwave shellcheck iverilog yosys

BOARDS ?= $(notdir $(patsubst %/board.toml,%,$(wildcard bitstreams/*/board.toml)))
BLOCKS ?= stage4 axi4
PARSERS ?= spirv link datagrams replies traces
SECONDS_EACH ?= 600
SAMPLES ?= 1000000000
CLIPPY := cargo clippy --release --workspace --features frisket-vulkan-tests/clients,frisket-fuzz/main
# The tests that reach vector code, which run again in the narrower instruction sets.
VECTOR_TESTS := draw:: sampling:: transfer control:: doubles:: graphics:: math:: memory:: shading:: demo:: sloped::
# Cargo must start in that folder to read its .cargo/config.toml.
TEST_BLOCKS := cd tests/blocks && cargo test --release --workspace --features frisket-block-tests/benches --test blocks --test released
WGPU_EXAMPLE := --manifest-path examples/wgpu/Cargo.toml
YOWASP := target/yowasp
FUSESOC := target/fusesoc
COCOTB := target/cocotb
LITEX := target/litex
LINTERS := target/linters
SEMVER_CHECKS_VERSION := 0.51.0
SEMVER_CHECKS := target/semver-checks-$(SEMVER_CHECKS_VERSION)
WITH_YOWASP := PATH="$(CURDIR)/$(YOWASP)/bin:$$PATH"
FLOW := $(WITH_YOWASP) target/release/frisket-flow

.PHONY: demo quick-demo build build-for-board setup setup-board test test-quick test-blocks setup-test lint test-vfio test-ethernet test-clients conformance
.PHONY: setup-tutorial test-tutorial fuzz mutants soak package test-install test-export test-release test-cocotb test-litex
.PHONY: prove flow bench bench-frames bench-criterion docs bitstream area area-xilinx test-netlist

demo: build
	target/release/frisket demo

# The same pictures sooner: of the simulator's eleven models, it builds only the one that the demo uses.
quick-demo: setup
	cargo run --release -p frisket --no-default-features --features sim16 -- demo

build: setup
	cargo build --release

# The command and the driver without the simulator, and so without Verilator.
build-for-board:
	@tools/install-packages gcc libc6-dev libvulkan1
	cargo build --release --no-default-features

setup:
	@tools/install-packages $(BUILD_PACKAGES)

setup-board:
	@tools/install-packages openfpgaloader

test: lint $(FUSESOC)/installed
	cargo test --release --workspace
	$(TEST_BLOCKS)
	for set in avx2 baseline; do \
		FRISKET_SIMD=$$set cargo test --release --workspace --lib --test shaders --test vulkan -- $(VECTOR_TESTS) || exit; \
	done

# The 16-lane core against the reference model, in the least time after a change to the RTL.
test-quick: setup
	cargo test --release -p frisket-driver --no-default-features --features sim16 --test quick

test-tutorial:
	@tools/install-packages git xvfb xauth imagemagick
	tools/test-tutorial $(ARGS)

setup-tutorial:
	@tools/install-packages gtkwave git

test-blocks: setup
	$(TEST_BLOCKS)

setup-test:
	@tools/install-packages $(TEST_PACKAGES)
	@cargo fmt --version >/dev/null 2>&1 && cargo clippy --version >/dev/null 2>&1 \
		|| { echo "Installing rustfmt and clippy"; rustup component add rustfmt clippy; }

lint: setup-test $(LINTERS)/installed
	cargo fmt --check
	cargo fmt --check $(WGPU_EXAMPLE)
	shellcheck $(wildcard tests/*/*.sh tests/*/src/*.sh) .ci/run tools/*
	$(LINTERS)/bin/ruff check --no-cache export tests
	$(LINTERS)/bin/mypy --disallow-untyped-defs --ignore-missing-imports --cache-dir /dev/null export/litex
	$(CLIPPY) --all-targets -- -D warnings
	$(CLIPPY) --test vfio -- -D warnings
	cd tests/blocks && $(CLIPPY) --features frisket-block-tests/benches --test blocks --test released -- -D warnings
	cargo clippy --release --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --release --workspace --no-deps --lib

# Naming a test gives the command the same dependencies as in `make test`, so that cargo need not build them twice.
test-vfio: setup
	cargo build --release --workspace --bin frisket --test vfio
	cargo test --release --workspace --test vfio

test-ethernet: setup-test $(COCOTB)/installed
	@tools/install-packages iproute2 iputils-ping ethtool libpython3-dev
	cargo test --release --workspace --test ethernet -- --include-ignored --nocapture
	cargo test --release --workspace --test vulkan -- --ignored ethernet::

test-clients: setup-test
	@tools/install-packages piglit mesa-utils libgl1-mesa-dri
	cargo clippy --locked $(WGPU_EXAMPLE) --target-dir target/tmp/wgpu -- -D warnings
	FRISKET_TEST_ENDURANCE=1 cargo test --release --workspace --features frisket-vulkan-tests/clients --test vulkan \
		-- clients:: endurance::

fuzz: setup-test
	tests/fuzz/run.sh $(SECONDS_EACH) $(PARSERS)

test-export: setup-test $(FUSESOC)/installed
	FRISKET_TEST_ALL_EXPORTS=1 cargo test --release --workspace --test export -- --nocapture

test-cocotb: setup $(COCOTB)/installed
	@tools/install-packages iverilog libpython3-dev
	cargo test --release --workspace --test export -- --ignored cocotb::

test-litex: setup $(LITEX)/installed
	@tools/install-packages gcc-riscv64-unknown-elf libevent-dev libjson-c-dev zlib1g-dev
	cargo test --release --workspace --test export -- --ignored litex:: --nocapture

test-release: setup $(SEMVER_CHECKS)/bin/cargo-semver-checks
	@tools/install-packages git
	PATH="$(CURDIR)/$(SEMVER_CHECKS)/bin:$$PATH" cargo run --release -p frisket-release-check

# Unoptimised, it builds in a third of the time, and still checks a crate in seconds.
$(SEMVER_CHECKS)/bin/cargo-semver-checks:
	@tools/install-packages cmake
	CARGO_PROFILE_DEV_DEBUG=false cargo install --debug --locked --root $(SEMVER_CHECKS) \
		cargo-semver-checks@$(SEMVER_CHECKS_VERSION)

package: build
	@tools/install-packages dpkg-dev
	tools/make-deb

test-install: package setup-test
	tools/test-install deb
	tools/test-install cargo
	@tools/install-packages mold
	tools/test-install linkers

mutants: setup
	@tools/install-packages yosys
	cargo build --release --workspace --bin frisket-mutants
	target/release/frisket-mutants $(PARTS)

soak: setup
	cargo build --release --workspace --example soak
	target/release/examples/soak $(SAMPLES)

conformance: setup
	@test -n "$(DEQP_VK)" || { echo "Set DEQP_VK to the path of deqp-vk: see docs/conformance.md"; exit 2; }
	cargo build --release --workspace
	target/release/frisket run -- target/release/frisket-conformance --deqp "$(DEQP_VK)" $(ARGS)

bench: setup-test
	cargo bench --workspace --bench table

bench-frames: setup-test
	@tools/install-packages glmark2-x11 openarena openscad libgl1-mesa-dri imagemagick libfaketime
	cargo bench --workspace --bench frames -- $(PROGRAMS)

bench-criterion: setup-test
	cargo bench --workspace --bench cycles --bench host

docs:
	cargo run -q -p frisket-regs --example reference > docs/registers.md
	FRISKET_WRITE_DOCS=1 cargo test --release --workspace --test export timing::

$(YOWASP)/installed: bitstreams/requirements.txt tests/proofs/requirements.txt
$(FUSESOC)/installed: export/requirements.txt
$(COCOTB)/installed: tests/rtl/cocotb/requirements.txt export/cocotb/frisket_cocotb.txt
$(LITEX)/installed: export/litex/frisket_litex.txt
$(LINTERS)/installed: linters.txt
$(addsuffix /installed,$(YOWASP) $(FUSESOC) $(COCOTB) $(LITEX) $(LINTERS)):
	@tools/install-packages python3-venv
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet $(addprefix -r ,$^)
	touch $@

prove: setup $(YOWASP)/installed
	cargo build --release --workspace --bin frisket-proofs
	$(WITH_YOWASP) target/release/frisket-proofs $(PROOFS)

flow: setup $(YOWASP)/installed
	cargo build --release --workspace --bin frisket-flow

bitstream: flow
	for board in $(BOARDS); do $(FLOW) build $$board || exit; done

area: flow
	for block in $(BLOCKS); do $(FLOW) measure $$block || exit; done

area-xilinx: setup-test
	cargo test --release --workspace --test export -- --ignored area:: --nocapture

test-netlist: BOARDS = ulx3s-85f ecpix5-85f colorlight-i9
test-netlist: flow
	for board in $(BOARDS); do $(FLOW) test-netlist $$board || exit; done
