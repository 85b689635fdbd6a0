# Sourced by the other scripts. `prepare EXTRAS` makes .venv from the pinned versions, once.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv="$root/.venv"

find_python() {
  local candidate
  for candidate in ${PYTHON:-} python3 python3.13 python3.12 python3.11 python; do
    if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      echo "$candidate"
      return
    fi
  done
  echo "Python 3.11 or newer was not found. Install it, or set PYTHON to its path." >&2
  return 1
}

prepare() {
  local extras=$1 stamp="$venv/installed$1" wanted python
  # The path counts too: a moved checkout would still run the code in its old place.
  wanted="$(cat "$root/pyproject.toml" "$root/constraints.txt" | cksum) $root"
  [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
  echo "Installing into $venv (first use only)..." >&2
  python=$(find_python)
  "$venv/bin/python" -m pip --version >/dev/null 2>&1 || "$python" -m venv "$venv"
  if ! "$venv/bin/python" -m pip install --disable-pip-version-check -c "$root/constraints.txt" \
      -e "$root$extras" >"$venv/install.log" 2>&1; then
    tail -n 20 "$venv/install.log" >&2
    echo "The installation failed; its whole log is $venv/install.log." >&2
    return 1
  fi
  # As pip does for an installed package. Where Python may write no bytecode, each process would compile ours.
  "$venv/bin/python" -m compileall -q "$root/planner" "$root/sectors" >>"$venv/install.log" || true
  echo "$wanted" >"$stamp"
  echo "$wanted" >"$venv/installed"
}
