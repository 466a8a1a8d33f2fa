# Sourced from the repository's root: installs Levity, with the extras named in $extras, into
# .venv and activates it. The build folder is kept, so a second call compiles only what changed.
[ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
. .venv/bin/activate
python - <<'PYTHON' | pip install --quiet --requirement /dev/stdin
import tomllib
with open("pyproject.toml", "rb") as file:
    print(*tomllib.load(file)["build-system"]["requires"], "cmake", "ninja", sep="\n")
PYTHON
echo "Building Levity, which takes a few minutes the first time" >&2
pip install --quiet --no-build-isolation --config-settings build-dir=build/wheel ".${extras:+[$extras]}"
