# Sourced by both launchers. Sets java_home to a Java of version 25 or later that has the given program.

is_java_25() {
  [ -x "$1/bin/$2" ] && [ -r "$1/release" ] || return 1
  while IFS='="' read -r key _ version; do
    if [ "$key" = JAVA_VERSION ]; then
      [ "${version%%[!0-9]*}" -ge 25 ] 2>/dev/null
      return
    fi
  done <"$1/release"
  return 1
}

find_java() {
  if [ -n "${KERF_JAVA_HOME:-}" ]; then
    java_home=$KERF_JAVA_HOME
    is_java_25 "$java_home" "$1" && return
    echo "kerf: KERF_JAVA_HOME ($java_home) has no bin/$1 of version 25 or later; correct or unset it" >&2
    exit 1
  fi
  for java_home in "${JAVA_HOME:-/}" /usr/lib/jvm/* /usr/java/* /opt/java/* /opt/*jdk* \
    "${HOME:-}"/.sdkman/candidates/java/* "${HOME:-}"/.jdks/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
    is_java_25 "$java_home" "$1" && return
  done
  java_home=$(readlink -f "$(command -v "$1")" 2>/dev/null) || true
  java_home=${java_home%/bin/*}
  is_java_25 "$java_home" "$1" && return
  echo "kerf: needs JDK 25 and found none; install one (openjdk-25-jdk, or Eclipse Temurin 25), or set KERF_JAVA_HOME" >&2
  exit 1
}
