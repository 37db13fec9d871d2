#!/usr/bin/env bash
# Installs a requirement in a new environment, and runs every smoke preset from another folder.
set -euo pipefail
folder="$(mktemp -d)"
trap 'rm -rf "$folder"' EXIT
unset PYTHONPATH
project="$(cd "$(dirname "$0")/cases/project" && pwd)"
wheel="$(realpath "${2%[[]*}")"  # without its extras
export CPARENA_DATA="$folder/no-data"

"$1" -m venv "$folder/env"
"$folder/env/bin/pip" install --quiet "$2"
mkdir "$folder/work"
cd "$folder/work"
export PATH="$folder/env/bin:$PATH"
touch "$folder/installed"

cparena --version
cparena list | grep "(installed, compiled)"
names="$(python -c 'from cparena.experiments.commands.catalogue import EXPERIMENTS; print(*EXPERIMENTS)')"
smoke() {
    for name in "$@"; do
        result="$(python -m "experiments.$name" --preset smoke 2>"$folder/$name" | tail -n 1)" \
            || { cat "$folder/$name"; exit 1; }
        test -s "$result"
        echo "$name: $result, at $SECONDS s"
    done
}
# On two cores. The robot's figures share a folder, and so go one after the other.
others="$(tr ' ' '\n' <<<"$names" | grep -v '^fig')"
smoke $(grep -o 'fig[0-9]*' <<<"$names") $(awk 'NR % 2' <<<"$others") &
smoke $(awk 'NR % 2 == 0' <<<"$others")
wait $!

# A user's own files under our released names, and folders of data, disturb neither side.
study='import cparena as cp
study = cp.compare(lambda m, n: m.maximize(m.int_var(range(size + n))), [2], "native", out="out")
assert cp.Problem and cp.Model and list(study.runs["objective"]) == [4]'
for own in models.py backends.py experiments/__init__.py models/queens.py; do
    mkdir -p "$(dirname "$folder/own/$own")"
    echo "size = 3" >"$folder/own/$own"
    module="$(echo "${own%.py}" | tr / .)"
    (cd "$folder/own" && python -c "from ${module%.__init__} import size; $study" 2>"$folder/log") \
        || { cat "$folder/log"; exit 1; }
    rm -r "$folder/own"
done
mkdir -p "$folder/own/models" "$folder/own/backends"
touch "$folder/own/models/queens.mzn"
(cd "$folder/own" && python -c "from models import Problem; size = 3; $study")

# A referee has only the archive: the study was made in another folder, which is gone.
cp -r "$project" "$folder/author"
(cd "$folder/author" && python study.py && cparena pack results/study --out "$folder/artifact.zip")
rm -r "$folder/author"
python -m zipfile -e "$folder/artifact.zip" "$folder/referee"
"$1" -m venv "$folder/second"
"$folder/second/bin/pip" install --quiet -r "$folder/referee/requirements.txt" "$wheel"
(
    cd "$folder/referee"
    export PATH="$folder/second/bin:$PATH"
    cparena audit results
    test ! -e study/started
    cparena audit results --run-code | tee "$folder/log"
    test -z "$(grep 'not checked' "$folder/log")"
    sh rerun.sh | grep "Certified: 4 of 4"
)

# It must have written nothing into the environment, and nothing here but its results.
test -z "$(find "$folder/env" -type f -newer "$folder/installed" -not -name '*.pyc')"
test "$(ls -A)" = results
