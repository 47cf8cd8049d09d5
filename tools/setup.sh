# shellcheck shell=bash
# The packages of Debian 12 and 13 that the project needs, and their installation. The other scripts source this file.

# is_debian VERSIONS, which is a regular expression.
is_debian() {
  grep -Eqx "PRETTY_NAME=\"Debian GNU/Linux ($1) .*" /etc/os-release
}

# The static LLVM libraries need zlib and zstd, and llvm-19-dev brings the rest.
library_packages=(libbz2-dev liblz4-dev liblzma-dev libpcre2-dev libutf8proc-dev libzstd-dev nettle-dev zlib1g-dev)
# dpkg-dev and file make the package.
build_packages=("${library_packages[@]}" clang-19 cmake dpkg-dev file g++ libfast-float-dev lld-19 llvm-19-dev
  ninja-build tzdata)
# Debian 12's has no static library, so there the build takes the source package.
is_debian 12 || build_packages+=(libsimdjson-dev)
# nasm assembles ISA-L.
[[ $(uname -m) != x86_64 ]] || build_packages+=(nasm)
test_packages=(git gzip libclang-rt-19-dev libgmock-dev libgtest-dev lz4 parallel python3 python3-aiohttp
  python3-dask python3-distributed python3-fsspec python3-requests qemu-user xz-utils zsh zstd)
lint_packages=(clang-format-19 clang-tidy-19 flake8 mypy shellcheck)
cross_packages=("${library_packages[@]/%/:arm64}" g++-aarch64-linux-gnu libgmock-dev:arm64 libgtest-dev:arm64
  libstdc++6:arm64 python3 qemu-user)

# Applies only to a new build folder, so one that was configured for Make keeps working.
export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}

is_installed() {
  # With no architecture named, a copy for another one would count.
  local architecture
  architecture=$(dpkg --print-architecture)
  [[ $1 != *:* ]] || architecture=${1#*:}
  [[ $(dpkg-query --show --showformat '${db:Status-Status} ${Architecture}\n' "$1" 2>/dev/null) =~ \
    (^|$'\n')installed\ (all|$architecture) ]]
}

is_available() {
  [[ $(LC_ALL=C apt-cache policy "$1") =~ Candidate:\ [^\(] ]]
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

say_what_is_needed() {
  cat >&2 <<END
$1, so these Debian packages were not installed:
  ${*:2}
Going on in the hope that it has their equivalents. The build needs Clang, LLD and LLVM 19 or 22 with its static
libraries, CMake 3.25, Ninja, fast_float, git, and static libraries of glibc, libstdc++, PCRE2, Nettle, utf8proc, zlib,
zstd, xz, bzip2 and lz4. If the programs of LLVM have other names, set \$CC, \$CXX and \$LLVM_CONFIG.
END
}

install_missing() {
  if ! command -v apt-get >/dev/null; then
    say_what_is_needed "This system has no apt-get" "$@"
    return
  fi
  local package missing=() unknown=()
  # Elsewhere only apt's lists can tell which names exist. Every system has `hello`, so it shows that there are lists.
  is_debian '12|13' || is_available hello || as_root apt-get update -qq || true
  for package; do
    if is_installed "$package"; then
      continue
    elif is_debian '12|13' || is_available "$package"; then
      missing+=("$package")
    else
      unknown+=("$package")
    fi
  done
  ((${#unknown[@]} == 0)) || say_what_is_needed "This system's apt does not offer them" "${unknown[@]}"
  ((${#missing[@]})) || return 0

  echo "Installing missing packages: ${missing[*]}" >&2
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
    return 1
  fi
  # One unreachable source fails the update, though the others may have all that is needed.
  as_root apt-get update -qq || true
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}

# install_for PURPOSE..., where a purpose is build, test, lint, root or cross.
install_for() {
  local purpose packages=()
  for purpose; do
    case $purpose in
      build) packages+=("${build_packages[@]}") ;;
      test) packages+=("${test_packages[@]}") ;;
      lint) packages+=("${lint_packages[@]}") ;;
      root) packages+=(debootstrap git) ;;
      cross) packages+=("${cross_packages[@]}") ;;
    esac
  done
  install_missing "${packages[@]}"
}
