#!/usr/bin/env bash
# Build the last commit as an sdist, by the recipe, and as a wheel from a git URL. Install each in a
# new environment outside the checkout, and call peaks.
source "$(dirname "$0")/checking.sh"

release() {
    local number
    number=$(cd clone && python -Bc 'import pics_tools; print(pics_tools.__version__)')
    python clone/scripts/release.py "file://$work/dist/pics_tools-$number.tar.gz" --outdir dist
    if tar -tzf dist/*.tar.gz | grep -E '\.(c|so)$'; then return 1; fi
}

wheel_from_git() {
    pip wheel --no-deps --no-cache-dir --wheel-dir wheel "git+file://$work/clone"
    uv venv --python "$python" prefix
    uv pip install --python prefix wheel/*.whl
    if find prefix/lib/*/site-packages/pics_tools -name '*.c' | grep .; then return 1; fi
    for tool in prefix/bin/pics-*; do
        grep -q '^\.SH OPTIONS' "prefix/share/man/man1/${tool##*/}.1"
    done
    call_peaks "$work/prefix/bin"
}

step "sdist and recipe from release.py" release
step "the recipe's build script and tests" python clone/scripts/recipe.py dist/recipes/pics-tools
step "a wheel from a git URL, with its man pages" wheel_from_git
((failed == 0))
