#!/usr/bin/env bash
# Prints the median CPU time that `litg` takes for a token at beam 25, on ever longer pairs.
#
#   benches/linear_litg.sh [ROUNDS]
set -euo pipefail
rounds=${1:-5} root=$(dirname "$0")/.. folder=$(mktemp -d) total=200000
trap 'rm -r "$folder"' EXIT
cargo build --release --quiet --manifest-path "$root/Cargo.toml"

# Each of 1,000 words has three translations, and may also go without one.
awk 'BEGIN {
  print "A -> ε/ε 0.05"
  for (w = 0; w < 1000; w++) {
    for (d = 0; d < 3; d++) productions("e" w "/f" (w + d) % 1000, 1e-4 / (1 + d))
    productions("e" w "/ε", 1e-6)
    productions("ε/f" w, 1e-6)
  }
}
function productions(pair, weight) {
  printf "A -> [%s A] %g\nA -> [A %s] %g\n", pair, weight, pair, weight
  printf "A -> <%s A> %g\nA -> <A %s> %g\n", pair, weight, pair, weight
}' >"$folder/grammar"

sizes='20 50 100 200'
for tokens in $sizes; do
  awk -v n="$tokens" -v total="$total" 'BEGIN {
    for (pair = 0; pair < total / n; pair++) {
      e = f = ""
      for (i = 0; i < n; i++) { w = int(rand() * 1000); e = e "e" w " "; f = f " f" (w + int(rand() * 3.3)) % 1000 }
      print e "|||" f
    }
  }' >"$folder/$tokens"
done
for _ in $(seq "$rounds"); do
  for tokens in $sizes; do
    /usr/bin/time -f '%U %S' -a -o "$folder/$tokens.times" \
      "$root/target/release/sorites" parse litg --beam 25 --threads 1 --model "$folder/grammar" "$folder/$tokens" >/dev/null
  done
done

for tokens in $sizes; do
  awk -v total="$total" '{ print ($1 + $2) / total * 1e6 }' "$folder/$tokens.times" | sort -g |
    awk -v n="$tokens" -v middle=$((rounds / 2 + 1)) 'NR == middle { printf "%3d tokens: %.1f µs a token\n", n, $1 }'
done
