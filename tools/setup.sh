# shellcheck shell=bash
# The Debian 12 packages that the project needs, and their installation. The other scripts source this file.

# npm only fetches simdjson, and nasm assembles ISA-L. The static LLVM libraries need zlib and zstd, and llvm-19-dev brings
# the rest.
build_packages=(ca-certificates clang-19 cmake g++ libbz2-dev libfast-float-dev liblz4-dev liblzma-dev libpcre2-dev
  libzstd-dev lld-19 llvm-19-dev nasm ninja-build npm tzdata zlib1g-dev)
test_packages=(dpkg-dev file git gzip libclang-rt-19-dev libgmock-dev libgtest-dev lz4 parallel python3 python3-dask
  python3-distributed python3-fsspec xz-utils zsh zstd)
lint_packages=(clang-format-19 clang-tidy-19 flake8 mypy shellcheck)

# Applies only to a new build folder, so one that was configured for Make keeps working.
export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}

is_installed() {
  # Node.js from another source has its own npm, and conflicts with Debian's.
  [[ $1 == npm ]] && command -v npm >/dev/null && return
  [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "This system has no apt-get. Going on in the hope that it has the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
  for package; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing missing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo "${as_root[@]}")
  fi
  # One unreachable source fails the update, though the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}

# install_for PURPOSE..., where a purpose is build, test or lint.
install_for() {
  local purpose packages=()
  for purpose; do
    case $purpose in
      build) packages+=("${build_packages[@]}") ;;
      test) packages+=("${test_packages[@]}") ;;
      lint) packages+=("${lint_packages[@]}") ;;
    esac
  done
  install_missing "${packages[@]}"
}
