# shellcheck shell=bash
# What tools/run, tools/test and .ci/run share. All of it prints to standard error and reads no input.

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")

# install_packages GROUP...: installs what is missing of those groups of tools/packages.txt.
install_packages() {
  # On another system CMake will name what it cannot find.
  command -v dpkg-query >/dev/null || return 0
  local wanted missing as_root=()
  mapfile -t wanted < <(awk -v groups=" $* " 'NF && index(groups, " " $1 " ") { for (i = 2; i <= NF; ++i) print $i }' \
    "$root/tools/packages.txt")
  mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | grep -vxFf <(
    dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p'))
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}"
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  # One unreachable source fails the update, and need not fail the installation.
  "${as_root[@]}" apt-get -qq update || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq -o DPkg::Lock::Timeout=120 install --no-install-recommends "${missing[@]}"
} >&2 </dev/null

# build PRESET DIRECTORY [TARGET...]: configures the preset, whose directory that is, if need be, and builds.
build() (
  local preset=$1 directory=$root/$2 fresh=()
  shift 2
  cd "$root" && mkdir -p "$directory" || return
  # A sweep may start many runs at once.
  exec 9>"$directory/.lock"
  flock 9

  local cache=$directory/CMakeCache.txt
  # CMake's cache does not survive a move of the checkout.
  grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache" || fresh=(--fresh)
  if ((${#fresh[@]} > 0)) || [[ ! -f $directory/build.ninja ]] ||
    { [[ $preset != release ]] && ! grep -qx EBB_TESTS:BOOL=ON "$cache"; }; then
    cmake --preset "$preset" --log-level WARNING "${fresh[@]}" || return
  fi
  set -o pipefail
  ninja -C "$directory" -j "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" "$@" |
    sed -u '/^ninja: Entering directory/d; /Re-checking globbed directories/d; /^ninja: no work to do/d'
) >&2 </dev/null
