# shellcheck shell=bash
# Installers for .ci/run, .ci/with-postgres and tests/interop/run, which source this.

TARGET=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export TARGET

fail() {
    echo "error: $*" >&2
    exit 1
}

apt_install() {
    command -v apt-get >/dev/null || fail "there is no apt-get; install the equivalent of: $*"
    local as_root=()
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "there is no sudo; as root, run: apt-get install $*"
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

# Both installers copy their manifest last, as the mark of a finished install of those versions.
install_python_packages() {
    local requirements=$1 venv=$2
    if cmp -s "$requirements" "$venv/installed" && [[ -x $venv/bin/python ]]; then
        return
    fi
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3 python3-venv
    python3 -m venv --clear "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --requirement "$requirements"
    cp "$requirements" "$venv/installed"
}

install_node_packages() {
    local manifest=$1 folder=$2
    command -v npm >/dev/null || apt_install nodejs npm
    if cmp -s "$manifest" "$folder/node_modules/.installed"; then
        return
    fi
    mkdir -p "$folder"
    cp "$manifest" "$folder/package.json"
    npm install --prefix "$folder" --ignore-scripts --no-package-lock --no-audit --no-fund --loglevel error
    cp "$manifest" "$folder/node_modules/.installed"
}
