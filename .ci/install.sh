# Sourced by the parts: `install PACKAGE...` installs whichever Debian packages are missing.
install() {
  local missing=() package
  for package in "$@"; do
    dpkg-query --show --showformat='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -eq 0 ] && return
  refresh_packages
  privileged env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

refresh_packages() { privileged apt-get update -qq; }

privileged() { if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi; }
