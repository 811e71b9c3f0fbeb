# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
PATH=$PATH:/usr/sbin:/sbin
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
# Debian's interpreter, since another one earlier in PATH does not see Debian's modules.
export PYTHON=/usr/bin/python3
# Sanitizers, fuzzers and clang-tidy use this compiler: with precompiled headers it takes less than half the time of g++.
export CLANG=clang++-22

say() { printf '== %s\n' "$*"; }

die() {
  printf '%s: %s\n' "$0" "$*" >&2
  exit 1
}

# The packages of scripts/packages/LIST.txt, for each LIST.
packages() {
  for list in "$@"; do grep -Ev '^(#|$)' "scripts/packages/$list.txt"; done
}

missing_packages() {
  # shellcheck disable=SC2016
  packages "$@" | grep -vxFf <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p') || true
}

# Installs what is missing from the lists. Without the rights it says so and goes on, since much may work regardless.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "skipped installing packages: this is not Debian. They are listed in scripts/packages/."
    return
  fi
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  if ((EUID == 0)); then
    scripts/packages/install "${missing[@]}"
  elif command -v sudo >/dev/null && { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; then
    sudo scripts/packages/install "${missing[@]}"
  else
    say "skipped installing: no root and no sudo. Have root run: $PWD/scripts/packages/install ${missing[*]}"
  fi
}

# configure FOLDER CMAKE_OPTION...: quiet unless it fails.
configure() {
  local folder=$1 output
  shift
  output=$(cmake -B "$folder" -G Ninja "$@" 2>&1) || die "configuring $folder failed:"$'\n'"$output"
  # An upgraded header keeps its package's date. Ninja sees no change, and Clang then refuses the precompiled header.
  [[ ! -f /var/lib/dpkg/status ]] || find "$folder" -name '*.pch' ! -newer /var/lib/dpkg/status -delete
}
