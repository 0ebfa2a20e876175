#!/bin/sh
# Wraps rustc. The crates that run.sh builds with debug assertions also check overflow, and tell libFuzzer their coverage.
case "$*" in
*debug-assertions=on*)
    exec "$@" -Coverflow-checks=on -Ccodegen-units=1 -Cpasses=sancov-module \
        -Cllvm-args=-sanitizer-coverage-level=4 \
        -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
        -Cllvm-args=-sanitizer-coverage-pc-table \
        -Cllvm-args=-sanitizer-coverage-trace-compares
    ;;
esac
exec "$@"
