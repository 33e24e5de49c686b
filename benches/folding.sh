#!/usr/bin/env bash
# Times bilexical rules that are written in O(n⁵), and prints the exponent that each length shows.
#
#   benches/folding.sh [ROUNDS]
set -euo pipefail
rounds=${1:-5} root=$(dirname "$0")/.. folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cargo build --release --quiet --manifest-path "$root/Cargo.toml"
"$root/target/release/sorites" build "$root/tests/rules/bilexical.rules" --output "$folder/parser"

awk 'BEGIN {
  for (v = 0; v < 20; v++) {
    printf "root(\"w%d\") = 0.05.\n", v
    for (w = 0; w < 20; w++) printf "left(\"w%d\", \"w%d\") = %g.\nright(\"w%d\", \"w%d\") = %g.\n", v, w, rand() / 3, v, w, rand() / 3
  }
}' >"$folder/model"

sizes='20 40 60 80'
for words in $sizes; do
  awk -v n="$words" 'BEGIN { for (line = 0; line < 2e7 / n ^ 3; line++) { for (i = 0; i < n; i++) printf "w%d ", rand() * 20; print "" } }' >"$folder/$words"
done
for _ in $(seq "$rounds"); do
  for words in $sizes; do
    /usr/bin/time -f "%U %S $(wc -l <"$folder/$words")" -a -o "$folder/$words.times" \
      "$folder/parser" parse --semiring inside --threads 1 --model "$folder/model" "$folder/$words" >/dev/null
  done
done

for words in $sizes; do
  echo "$words $(awk '{ print ($1 + $2) / $3 * 1000 }' "$folder/$words.times" | sort -g | sed -n "$((rounds / 2 + 1))p")"
done | awk '{
  printf "%d words: %.2f ms a sentence", $1, $2
  print NR == 1 ? "" : sprintf(", exponent %.2f since %d", log($2 / time) / log($1 / words), words)
  words = $1; time = $2
}'
