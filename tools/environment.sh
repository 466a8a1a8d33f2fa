# Sourced from the repository's root: activates .venv, and defines the functions that fill it.
# Each leaves a stamp of what it installed from, and calls pip again only when that has changed.

build=build/wheel
build_options=(--no-build-isolation --config-settings "build-dir=$build")
stamps=.venv/stamps
export CMAKE_GENERATOR=Ninja

# Runs a command while no other script of this clone installs or compiles.
exclusively() {
  mkdir -p "$stamps"
  {
    if command -v flock >/dev/null; then flock 9; fi
    "$@"
  } 9>"$stamps/lock"
}

# Starts a command in the background. finish_beside waits for it, shows its output, and fails if it did.
beside() {
  beside_log=$(mktemp)
  "$@" >"$beside_log" 2>&1 &
  beside_job=$!
}

finish_beside() {
  local status=0
  wait "$beside_job" || status=$?
  cat "$beside_log"
  rm "$beside_log"
  return "$status"
}

# is_stamped NAME TEXT, and stamp NAME TEXT.
is_stamped() { [ -f "$stamps/$1" ] && [ "$(<"$stamps/$1")" = "$2" ]; }
stamp() { echo "$2" >"$stamps/$1"; }

create_venv() { [ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv; }

# install_once NAME PIP_ARGUMENT...
install_once() {
  is_stamped "$1" "$*" && return
  exclusively pip install --quiet "${@:2}"
  stamp "$1" "$*"
}

# install_list KEY installs a list in pyproject.toml, such as project.dependencies.
install_list() {
  local project requirements
  project=$(cksum <pyproject.toml)
  is_stamped "$1" "$project" && return
  requirements=$(
    python - "$1" <<'PYTHON'
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    entry = tomllib.load(file)
for key in sys.argv[1].split("."):
    entry = entry[key]
print(*entry, sep="\n")
PYTHON
  )
  exclusively pip install --quiet --requirement /dev/stdin <<<"$requirements"
  stamp "$1" "$project"
}

install_build_tools() {
  [ -f "$stamps/cmake" ] || echo "Installing the build tools into .venv" >&2
  install_list build-system.requires
  install_once cmake cmake ninja
}

# install_levity [EXTRA] makes an editable install, or a wheel's if LEVITY_INSTALL=wheel.
install_levity() {
  install_build_tools
  if [ "${LEVITY_INSTALL:-}" = wheel ]; then
    exclusively build_with_pip ".${1:+[$1]}"
  else
    exclusively update_editable "${1:-}"
  fi
}

build_with_pip() {
  local ticker status=0
  echo "Building Levity, which takes a few minutes the first time" >&2
  show_progress 9>&- >&2 &
  ticker=$!
  pip install --quiet "${build_options[@]}" "$@" || status=$?
  kill "$ticker"
  return "$status"
}

# pip shows nothing of a build unless it shows everything.
show_progress() {
  local seconds=0 stage total
  while sleep 1 && kill -0 $$ 2>/dev/null; do
    ((++seconds % 10)) && continue
    stage=configuring
    if total=$(grep -sc '^build .*\.o:' "$build/build.ninja"); then
      stage="compiling, $(find "$build" -name '*.o' | wc -l) of $total files done"
    fi
    compgen -G "$build/_core*.so" >/dev/null && stage="updating and installing"
    echo "  $seconds s: $stage"
  done
}

update_editable() {
  local extra=$1 inputs
  # An editable install keeps a map of the modules, which a moved file puts out of date.
  inputs=$({ cat pyproject.toml; echo "${CMAKE_ARGS:-}"; find python -name '*.py' | sort; } | cksum)
  if is_editable && is_stamped editable "$inputs" && is_stamped "editable${extra:+-$extra}" "$inputs"; then
    rebuild_core
  else
    build_with_pip --editable ".${extra:+[$extra]}"
    stamp editable "$inputs"
    stamp "editable${extra:+-$extra}" "$inputs"
  fi
}

is_editable() {
  [ -f "$build/build.ninja" ] &&
    grep -qs '"editable": true' .venv/lib/*/site-packages/levity-*.dist-info/direct_url.json
}

# scikit-build-core could do this at each import, but the tests start hundreds of processes.
rebuild_core() {
  if [[ $(ninja -C "$build" -n) != *"no work to do"* ]]; then
    cmake --build "$build" >&2
  fi
  if [ "$build/.ninja_log" -nt "$stamps/editable" ]; then
    cmake --install "$build" --prefix .venv/lib/*/site-packages >/dev/null
    touch "$stamps/editable"
  fi
}

exclusively create_venv
. .venv/bin/activate
