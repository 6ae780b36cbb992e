#!/usr/bin/env bash
# Runs the core's tests on aarch64, and so on NEON, under qemu. Arguments go to `cargo test`. On Debian it needs:
#
#   apt-get install qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
#
# and Rust's standard library for the target: `rustup target add aarch64-unknown-linux-gnu`, or Debian's own:
#
#   dpkg --add-architecture arm64 && apt-get update && apt-get install rustc-web libstd-rust-web-dev:arm64
set -euo pipefail
cd "$(dirname "$0")/.."

target=aarch64-unknown-linux-gnu

lacks() {
    echo "$1 is missing; the head of $0 says what to install" >&2
    exit 2
}

has_target() {
    [ -d "$("$1" --print target-libdir --target $target 2>/dev/null)" ]
}

for tool in qemu-aarch64 aarch64-linux-gnu-gcc; do
    command -v $tool >/dev/null || lacks $tool
done
if ! has_target "${RUSTC:-rustc}"; then
    has_target /usr/bin/rustc || lacks "Rust's standard library for $target"
    export RUSTC=/usr/bin/rustc
fi

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
# Static, so that qemu needs no libraries; optimised, because emulation is slow.
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS="-C target-feature=+crt-static -C opt-level=1 -C debug-assertions"
# A folder of its own, or two compilers would keep rebuilding each other's work.
exec cargo test --tests --target $target --target-dir "${CARGO_TARGET_DIR:-target}/aarch64" "$@"
