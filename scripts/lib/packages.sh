# shellcheck shell=bash disable=SC2034
# What the scripts need, under Debian 12's package names. Source this file, then call for example
#   install_packages "${BUILD_PACKAGES[@]}"

# The library, the backends, the bindings and the commands.
BUILD_PACKAGES=(
  bazel-bootstrap
  g++
  gfortran
  libboost-dev
  libcfitsio-dev
  libcli11-dev
  libpng-dev
  nlohmann-json3-dev
  pkg-config
  zlib1g-dev
)

MPI_PACKAGES=(
  libopenmpi-dev
  openmpi-bin
)

DEMO_PACKAGES=(
  "${BUILD_PACKAGES[@]}"
  healpy-data
)

TEST_PACKAGES=(
  "${DEMO_PACKAGES[@]}"
  "${MPI_PACKAGES[@]}"
  cmake
  git
  libbenchmark-dev
  libgmock-dev
  libgtest-dev
  libsharp-dev
  make
  python3-healpy
  python3-matplotlib
  python3-mpi4py
  python3-pytest
  python3-scipy
  python3-venv
  qemu-user
)
if [[ $(uname -m) == x86_64 ]]; then
  TEST_PACKAGES+=(g++-aarch64-linux-gnu)
fi

# clang-tidy reads every header that the tests include.
LINT_PACKAGES=(
  "${TEST_PACKAGES[@]}"
  clang-format
  clang-tidy
  libomp-dev
  shellcheck
)

BENCH_PACKAGES=(
  "${DEMO_PACKAGES[@]}"
  libbenchmark-dev
  libsharp-dev
  python3-healpy
  python3-matplotlib
)

# To compile ducc0 and SHTns.
PEER_PACKAGES=(
  "${BENCH_PACKAGES[@]}"
  libfftw3-dev
  make
  python3-dev
  python3-venv
)

# Installs those of the named packages that are missing. Where that is not possible or not wanted
# (TESSERAL_INSTALL_PACKAGES=no), names them and carries on, since they may have another source.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This needs your system's counterparts of these Debian packages: $*" >&2
    return
  fi

  local package missing=()
  for package in "$@"; do
    if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]} == 0)); then return; fi

  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  if ((EUID != 0)); then as_root=(sudo "${as_root[@]}"); fi
  if [[ ${TESSERAL_INSTALL_PACKAGES:-yes} == no ]] || ! command -v "${as_root[0]}" >/dev/null; then
    echo "These Debian packages are needed and not installed: ${missing[*]}" >&2
    return
  fi

  echo "Installing Debian packages: ${missing[*]}" >&2
  # One unreachable source need not matter for our packages.
  "${as_root[@]}" apt-get update -qq >&2 || true
  if ! "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2; then
    echo "Could not install: ${missing[*]}" >&2
    echo "If you provide them in another way, set TESSERAL_INSTALL_PACKAGES=no." >&2
    return 1
  fi
}

# Prints the path of the virtual environment NAME in the user's cache folder, and makes it if it is
# new. It also sees the system's Python packages.
cached_venv() {
  local venv=${XDG_CACHE_HOME:-$HOME/.cache}/tesseral/$1
  if [[ ! -x $venv/bin/pip ]]; then
    /usr/bin/python3 -m venv --system-site-packages "$venv" >&2 || return
  fi
  echo "$venv"
}
