#!/bin/sh
# Stands in for rustdoc, and has it write JSON, which a stable toolchain does only when asked like this.
# Setting the variable for cargo itself would make it compile everything again.
RUSTC_BOOTSTRAP=1 exec rustdoc "$@" -Z unstable-options --output-format json --cap-lints allow \
    --document-private-items --document-hidden-items
