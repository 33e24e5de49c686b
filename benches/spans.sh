#!/usr/bin/env bash
# Times three iterations of `constrained_cky` on gum-pcfg, as fewer and fewer spans are allowed.
#
#   SORITES_DATA=CORPORA benches/spans.sh [ROUNDS]
#
# The spans of each sentence's best tree are always allowed, and a random part of the others.
set -euo pipefail
rounds=${1:-3} root=$(dirname "$0")/.. folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cargo build --release --quiet --manifest-path "$root/Cargo.toml"
sorites=$root/target/release/sorites model=$SORITES_DATA/gum-pcfg/grammar.pcfg

"$sorites" parse cky --model "$model" "$SORITES_DATA/gum-pcfg/sentences.txt" | cut -f 2 | sed 's/)/ )/g' >"$folder/trees"
parts='1 0.5 0.25 0.1 0'
for part in $parts; do
  awk -v part="$part" '{
    words = depth = 0; delete kept
    for (at = 1; at <= NF; at++) {
      if ($at ~ /^\(/) start[++depth] = words
      else if ($at == ")") kept[start[depth--] "-" words]
      else { printf "%s ", $at; words++ }
    }
    printf "|||"
    for (i = 0; i < words; i++) for (j = i + 2; j <= words; j++) if ((i "-" j) in kept || rand() < part) printf " %d-%d", i, j
    print ""
  }' "$folder/trees" >"$folder/$part"
done
for _ in $(seq "$rounds"); do
  for part in $parts; do
    /usr/bin/time -f '%U %S' -a -o "$folder/$part.times" "$sorites" train constrained_cky "$folder/$part" \
      --model "$model" --iterations 3 --threads 1 --output /dev/null | sort --check --key 2 -g
  done
done

for part in $parts; do
  spans=$(awk -F '[|]+' '{ all += split($2, _, " ") } END { print all / NR }' "$folder/$part")
  time=$(awk '{ print $1 + $2 }' "$folder/$part.times" | sort -g | sed -n "$((rounds / 2 + 1))p")
  printf '%3.0f spans a sentence: %.2f s\n' "$spans" "$time"
done
