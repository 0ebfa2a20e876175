#!/bin/sh
# Usage: run.sh SECONDS PARSER...
# Fuzzes each parser in turn. Its corpus, and any input that breaks it, stay in target/fuzz/PARSER.
set -eu
cd "$(dirname "$0")/../.."
seconds=$1
shift

# Cargo builds a crate with other settings apart from the usual one, so nothing else is built again.
checked() { echo "--config=profile.release.package.frisket-$1.debug-assertions=true"; }
RUSTC_WRAPPER="$PWD/tests/fuzz/instrument.sh" cargo build --release --workspace --bin frisket-fuzz \
    --features frisket-fuzz/libfuzzer \
    "$(checked driver)" "$(checked shader)" "$(checked trace)" "$(checked fuzz)"

for parser in "$@"; do
    corpus=$PWD/target/fuzz/$parser/corpus
    if [ ! -d "$corpus" ]; then
        mkdir -p "$corpus"
        if [ "$parser" = spirv ]; then
            FRISKET_TEST_KEEP_SPIRV=$corpus cargo test --quiet --release --workspace --test shaders \
                -- control:: doubles:: graphics:: math:: memory::
        fi
    fi
    FRISKET_FUZZ=$parser FRISKET_FUZZ_SEED_INTO=$corpus target/release/frisket-fuzz "$corpus" \
        -artifact_prefix="target/fuzz/$parser/" -max_total_time="$seconds" -max_len=16384 \
        -timeout=10 -rss_limit_mb=2048 -print_final_stats=1
done
