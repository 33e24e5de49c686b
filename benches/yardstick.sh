#!/usr/bin/env bash
# Times the whole `sorites` process against another CKY parser, in turn, and prints median ratios.
#
#   SORITES_DATA=CORPORA benches/yardstick.sh PEER [ROUNDS] [ALGORITHM]
#
# PEER is a program that takes `viterbi|inside GRAMMAR SENTENCES`. GNU time does the measuring.
set -euo pipefail
peer=$1 rounds=${2:-11} algorithm=${3:-cky}
grammar=$SORITES_DATA/gum-pcfg/grammar.pcfg sentences=$SORITES_DATA/gum-pcfg/sentences.txt
root=$(dirname "$0")/..
"$peer" viterbi "$grammar" /dev/null >/dev/null
cargo build --release --quiet --manifest-path "$root/Cargo.toml"

# Prints user seconds, system seconds, elapsed seconds and peak kilobytes.
measure() { /usr/bin/time -f '%U %S %e %M' "$@" 2>&1 >/dev/null; }
sorites() { measure "$root/target/release/sorites" "$1" "$algorithm" --model "$grammar" "$sentences" "${@:2}"; }
median() { awk "{ print $1 }" <<<"$table" | sort -g | sed -n "$((rounds / 2 + 1))p"; }

# Takes a title, the peer's semiring, and the arguments of `sorites`.
race() {
  table=$(for _ in $(seq "$rounds"); do
    echo "$(measure "$peer" "$2" "$grammar" "$sentences")" \
      "$(sorites "${@:3}" --threads 1)" "$(sorites "${@:3}" --threads 2)"
  done)
  printf '%s: peer %.2f s, sorites %.2f s, ratio %.2f, peak %.0f MB; two threads %.2f times as fast, peak %.0f MB\n' \
    "$1" "$(median '$1 + $2')" "$(median '$5 + $6')" "$(median '($5 + $6) / ($1 + $2)')" \
    "$(median '$8 / 1000')" "$(median '$7 / $11')" "$(median '$12 / 1000')"
}

race viterbi viterbi parse
race inside inside parse --semiring inside
race 'EM iteration' inside train --iterations 1 --output /dev/null
