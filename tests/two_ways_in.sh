#!/usr/bin/env bash
# Installs the wheel, and then from a git URL, for one Python. Each draws Figure 6 in another folder.
set -euo pipefail
python="$1"
shift
root="$(cd "$(dirname "$0")/.." && pwd)"
folder="$(mktemp -d)"
trap 'rm -rf "$folder"' EXIT
unset PYTHONPATH

# A snapshot, so that changes which are not yet committed count too.
git init --quiet --bare "$folder/cparena.git"
git=(git -C "$root" --git-dir "$folder/cparena.git" --work-tree "$root")
"${git[@]}" add --all
"${git[@]}" -c user.name=test -c user.email= commit --quiet --message snapshot
git clone --quiet "$folder/cparena.git" "$folder/source"

for way in wheel git; do
    "$python" -m venv "$folder/$way"
    bin="$folder/$way/bin"
    if [ $way = wheel ]; then
        "$bin/pip" wheel --quiet --no-deps --wheel-dir "$folder/dist" "$folder/source"
        rm -rf "$folder/source"
        "$bin/pip" install --quiet "$folder"/dist/*.whl
    else
        "$bin/pip" install --quiet "git+file://$folder/cparena.git"
    fi
    mkdir "$folder/$way-work"
    cd "$folder/$way-work"
    "$bin/cparena" list | grep "(installed, compiled)"
    figure="$("$bin/python" -m experiments.fig6 "$@" | tail -n 1)"  # it fails on a wrong answer
    test -s "$figure"
    test -z "$(grep ',error,' results/*/runs.csv)"
    echo "$("$bin/cparena" --version), by $way on $("$bin/python" --version): Figure 6 is drawn"
done
