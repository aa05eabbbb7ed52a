#!/usr/bin/env bash
# Exports real traces, and has Coq prove the ends of each equivalent. Prints the size of each
# certificate and what Coq takes. Needs Coq, GNU time and the corpus. ASSAY names a binary to use in
# place of a release build.
set -euo pipefail
cd "$(dirname "$0")/.."
corpus=$(realpath -e "${ASSAY_CORPUS:-../shared/corpus}")
[[ -v ASSAY ]] || cargo build --release
assay=$(realpath "${ASSAY:-${CARGO_TARGET_DIR:-target}/release/assay}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints the processor seconds and peak megabytes of a command.
measure() {
    command time -o "$work/time" -f '%U %S %M' "$@" > /dev/null || return
    awk '{ printf "%.0f s, %d MB", $1 + $2, $3 / 1000 }' "$work/time"
}

# A name, and the arguments of `certify`. One folder serves all, so the library is compiled once.
row() {
    "$assay" certify "${@:2}" --require theorem --samples 0 -o "$work/cert" > /dev/null
    "$assay" export-coq "$work/cert" -o "$work/coq" > /dev/null
    grep -q '^Theorem equivalence' "$work/coq/Equivalence.v"
    [[ -v library ]] || library=$(measure make -C "$work/coq" Check.vo Main.vo)
    local coq
    coq=$(measure make -C "$work/coq")
    echo "| $1 | $(grep -c '^Definition R' "$work/coq/Certificate.v")" \
        "| $(($(wc -c < "$work/cert") / 1000)) kB | $coq |"
}

echo '| trace | steps | certificate | Coq |'
for name in timelock mutual-recursion; do row "$name" "$corpus/traces/$name"; done
"$assay" compile "$corpus/large-pir/guardrail-a.pir" --trace "$work/reference" > /dev/null
row 'guardrail-a, by the reference compiler' "$work/reference"
for name in guardrail-{a,b,c}; do
    row "$name" "$corpus/large-pir/$name.pir" "$corpus/plinth-builds/$name.uplc" --observe outcome
done
while read -r name title _; do
    build=$corpus/aiken-builds/$name
    row "$name" "$build/trace" --observe chain --blueprint "$build/plutus.json#$title" \
        --assume schemas --assume small-values
done < <(tail -n +2 "$corpus/aiken-builds/cases.tsv")
echo "Compiling the library, once for each folder: $library"
