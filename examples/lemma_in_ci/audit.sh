#!/bin/sh
# A CI step: it fails if a verdict changes, and leaves its reports in the folder $1 (default: audit).
set -eu
out=${1:-audit}
mkdir -p "$out"
proofs-check run "$(dirname "$0")/lemma.toml" --json \
    --junit "$out/junit.xml" --html "$out/index.html" > "$out/report.json"
proofs-check verify "$out/report.json"
