#!/usr/bin/env bash
# Installs a requirement in a new environment, and runs every smoke preset from another folder.
set -euo pipefail
folder="$(mktemp -d)"
trap 'rm -rf "$folder"' EXIT
unset PYTHONPATH
export CPARENA_DATA="$folder/no-data"

"$1" -m venv "$folder/env"
"$folder/env/bin/pip" install --quiet "$2"
mkdir "$folder/work"
cd "$folder/work"
export PATH="$folder/env/bin:$PATH"
touch "$folder/installed"

cparena --version
cparena list | grep "(installed, compiled)"
names="$(python -c 'from cparena.experiments.commands.listing import EXPERIMENTS; print(*EXPERIMENTS)')"
for name in $names; do
    result="$(python -m "experiments.$name" --preset smoke 2>"$folder/log" | tail -n 1)" \
        || { cat "$folder/log"; exit 1; }
    test -s "$result"
    echo "$name: $result"
done

# It must have written nothing into the environment, and nothing here but its results.
test -z "$(find "$folder/env" -type f -newer "$folder/installed" -not -name '*.pyc')"
test "$(ls -A)" = results
