#!/usr/bin/env bash
# Build the last commit, install it in every supported way outside the checkout, and call peaks.
# Usage: scripts/check_packaging.sh [PYTHON...]   (default: python3, and 3.13 if there is one)
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH VIRTUAL_ENV
export UV_CACHE_DIR=$work/cache UV_PYTHON_DOWNLOADS=never MPLCONFIGDIR=$work/matplotlib
# Each tool starts many times.
unset PYTHONDONTWRITEBYTECODE

executable() { "$1" -c 'import sys; print(sys.executable)'; }
version() { "$1" -c 'import sys; print("%d.%d" % sys.version_info[:2])'; }

pythons=()
for python in "${@:-python3}"; do pythons+=("$(executable "$python")"); done
if (($# == 0)) && [[ $(version python3) != 3.13 ]]; then
    # A pyenv shim of that name fails unless its version is selected.
    if newer=$(PYENV_VERSION=3.13 executable python3.13 2>/dev/null); then
        pythons+=("$newer")
    else
        echo "no python3.13 found: checking Python $(version python3) only"
    fi
fi

passed=0
step() {
    local title=$1 start=$SECONDS status
    shift
    # Not in an `if` or `||`, where bash would ignore failures within the step.
    set +e
    (set -e; "$@") >"$work/log" 2>&1
    status=$?
    set -e
    if ((status)); then
        tail -n 80 "$work/log"
        echo "FAILED: $title"
        exit 1
    fi
    passed=$((passed + 1))
    echo "ok: $title ($((SECONDS - start)) s)"
}

release() {
    git clone --quiet "$root" clone
    "${pythons[0]}" -m venv tools
    tools/bin/pip install uv
    uv pip install --python tools build jinja2 pyyaml
    local number
    number=$(cd clone && ../tools/bin/python -Bc 'import pics_tools; print(pics_tools.__version__)')
    tools/bin/python clone/scripts/release.py "file://$work/dist/pics_tools-$number.tar.gz" \
        --outdir dist
    mkdir source
    tar -xzf dist/*.tar.gz -C source --strip-components 1
    if find source -name '*.c' -o -name '*.so' | grep .; then return 1; fi
}

# Arguments: the interpreter, then what to install.
install_and_call() {
    local python=$1 prefix=$work/prefix tool
    shift
    rm -rf "$prefix" run
    uv venv --python "$python" "$prefix"
    uv pip install --python "$prefix" "$@"
    if find "$prefix"/lib/*/site-packages/pics_tools -name '*.c' | grep .; then return 1; fi
    for tool in "$prefix"/bin/pics-*; do
        grep -q '^\.SH OPTIONS' "$prefix/share/man/man1/${tool##*/}.1"
    done
    mkdir run
    cp -r source/test-data run
    (cd run && PATH=$prefix/bin:/usr/bin:/bin bash ../dist/recipes/pics-tools/run_test.sh)
}

from_wheel() {
    rm -rf wheel
    uv build --wheel --python "$1" --out-dir wheel dist/*.tar.gz
    install_and_call "$1" wheel/*.whl
}

with_lowest_versions() {
    local python=${pythons[0]} lowest=(--resolution lowest-direct --only-binary :all:)
    tools/bin/python - >build.txt <<'PYTHON'
import tomllib
with open("source/pyproject.toml", "rb") as file:
    print(*tomllib.load(file)["build-system"]["requires"], sep="\n")
PYTHON
    # Only what is named to uv counts as direct, so the bounds are turned into pins first.
    uv pip compile --python "$python" --resolution lowest-direct build.txt -o build.pins
    uv pip compile --python "$python" "${lowest[@]}" source/pyproject.toml -o run.pins
    uv build --wheel --python "$python" --build-constraints build.pins --out-dir old dist/*.tar.gz
    install_and_call "$python" --constraints run.pins old/*.whl
}

cd "$work"
PATH=$work/tools/bin:$PATH
step "sdist and recipe from release.py" release
for python in "${pythons[@]}"; do
    name="Python $(version "$python")"
    step "$name, wheel" from_wheel "$python"
    step "$name, sdist" install_and_call "$python" dist/*.tar.gz
    step "$name, git URL" install_and_call "$python" "git+file://$work/clone"
done
step "lowest declared versions" with_lowest_versions
step "the recipe's build script and tests" \
    tools/bin/python clone/scripts/recipe.py dist/recipes/pics-tools
echo "packaging: $passed passed, 0 failed"
