#!/usr/bin/env bash
# For four traces: the size of the certificate and of its export, and what Assay and Coq each take to
# check it. Needs Coq, GNU time and the corpus. ASSAY names a binary to use in place of a release build.
set -euo pipefail
cd "$(dirname "$0")/.."
corpus=$(realpath -e "${ASSAY_CORPUS:-../shared/corpus}")
[[ -v ASSAY ]] || cargo build --release
assay=$(realpath "${ASSAY:-${CARGO_TARGET_DIR:-target}/release/assay}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints the processor seconds and peak megabytes of a command.
measure() {
    command time -o "$work/time" -f '%U %S %M' "$@" > /dev/null
    awk '{ printf "%.2f s, %d MB", $1 + $2, $3 / 1000 }' "$work/time"
}

"$assay" compile "$corpus/large-pir/guardrail-a.pir" --trace "$work/guardrail-a" > /dev/null
echo '| trace | steps | covered by the theorem | certificate | `verify` | programs and links in Coq | Coq |'
for trace in "$corpus"/traces/{timelock,mutual-recursion} examples/timelock "$work/guardrail-a"; do
    "$assay" certify "$trace" --samples 0 -o "$work/cert" > /dev/null
    "$assay" export-coq "$work/cert" -o "$work/coq" > /dev/null
    : "${library:=$(measure make -C "$work/coq" Check.vo)}"
    echo "| ${trace##*/} | $(grep -c '^Definition R' "$work/coq/Certificate.v")" \
        "| $(grep -c 'Unknown Unknown [^A]' "$work/coq/Certificate.v")" \
        "| $(wc -c < "$work/cert") bytes | $(measure "$assay" verify "$work/cert")" \
        "| $(cat "$work"/coq/{Programs,Witnesses}.v | wc -c) bytes | $(measure make -C "$work/coq") |"
done
echo "Compiling the checker, once for each folder: $library"
