#!/usr/bin/env bash
# Times the loading of ever larger grammars beside `sort`, and of ever larger corpora.
#
#   SORITES_DATA=CORPORA benches/loading.sh [ROUNDS]
#
# A larger grammar is that many copies of gum-pcfg, each with nonterminals and words of its own.
set -euo pipefail
rounds=${1:-5} root=$(dirname "$0")/.. folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cargo build --release --quiet --manifest-path "$root/Cargo.toml"
sorites=$root/target/release/sorites

timed() { /usr/bin/time -f '%U %S %M' -a -o "$folder/$1.times" "${@:2}" >/dev/null 2>&1; }
median() { awk "{ print $2 }" "$folder/$1.times" | sort -g | sed -n "$((rounds / 2 + 1))p"; }
report() { printf '  %-8s %6.2f s %6.0f MB\n' "$2" "$(median "$1" '$1 + $2')" "$(median "$1" '$3 / 1000')"; }

echo 'goal += start(_).' >"$folder/idle.rules"
for copies in 1 10 46; do
  for copy in $(seq "$copies"); do
    sed -E "/->/!d; s/(^| )('?)([A-Za-z])/\\1\\2c${copy}_\\3/g" "$SORITES_DATA/gum-pcfg/grammar.pcfg"
  done >"$folder/grammar"
  "$sorites" pack cky --model "$folder/grammar" --output "$folder/packed"
  for _ in $(seq "$rounds"); do
    timed "sort$copies" sort "$folder/grammar"
    timed "read$copies" "$sorites" parse "$folder/idle.rules" --model "$folder/grammar" /dev/null
    echo c1_w_the | timed "cky$copies" "$sorites" parse cky --model "$folder/grammar"
    echo c1_w_the | timed "packed$copies" "$sorites" parse cky --model "$folder/packed"
  done
  echo "$(wc -l <"$folder/grammar") productions"
  for job in sort read cky packed; do report "$job$copies" "$job"; done
done

for copies in 1 10; do
  for _ in $(seq "$copies"); do cat "$SORITES_DATA/hansards/train.en-fr"; done >"$folder/corpus"
  for _ in $(seq "$rounds"); do
    timed "corpus$copies" "$sorites" train ibm1 "$folder/corpus" --iterations 0 --output /dev/null --model <(echo 'lex("a", "b").')
  done
  echo "$(wc -l <"$folder/corpus") pairs"
  report "corpus$copies" survey
done
