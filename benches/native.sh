#!/usr/bin/env bash
# Times `--engine native` on a copy of cky.rules: to compile it, to start it, and beside the shipped parser.
#
#   SORITES_DATA=CORPORA benches/native.sh [ROUNDS]
set -euo pipefail
rounds=${1:-5} root=$(dirname "$0")/.. folder=$(mktemp -d) TIMEFORMAT=%R
trap 'rm -r "$folder"' EXIT
cargo build --release --quiet --manifest-path "$root/Cargo.toml"
sorites=$root/target/release/sorites samples=$root/grammars/samples data=$SORITES_DATA/gum-pcfg
export SORITES_CACHE=$folder/cache

sample() { "$sorites" parse "$folder/copy.rules" --engine native --model "$samples/cky.pcfg" "$samples/cky.txt" >/dev/null 2>&1; }
treebank() { "$sorites" parse "$@" --threads 1 --model "$data/grammar.pcfg" "$data/sentences.txt" >/dev/null; }
record() { { time "${@:2}"; } 2>>"$folder/$1"; }
median() { sort -g | sed -n "$((rounds / 2 + 1))p"; }

cp "$root/grammars/cky.rules" "$folder/copy.rules"
record first sample
for round in $(seq "$rounds"); do
  record shipped treebank cky
  record copy treebank "$folder/copy.rules" --engine native
  record unchanged sample
  sed "s/^goal += /goal += 0.$round * /" "$root/grammars/cky.rules" >"$folder/copy.rules"
  record changed sample
done
echo "first run: $(cat "$folder/first") s"
echo "after a change: $(median <"$folder/changed") s"
echo "unchanged: $(median <"$folder/unchanged") s"
echo "copy against shipped: $(paste "$folder/copy" "$folder/shipped" | awk '{ print $1 / $2 }' | median)"
