# Sourced by the launcher. Once for each build and Java, it unpacks the native libraries and records the JVM's
# ahead-of-time cache: beside the jars if it may, else in the user's cache. Kerf also runs without either.

# The first argument is "exec" or "command".
run_java() {
  how=$1
  shift
  # The jar version keeps zstd-jni on JNI, which starts faster than its foreign function binding.
  "$how" "$java_home/bin/java" -XX:+UseSerialGC -XX:-UsePerfData -Xlog:disable -Djdk.util.jar.version=21 \
    --enable-native-access=ALL-UNNAMED "$@"
}

run_prepared() {
  how=$1
  shift
  run_java "$how" -Dorg.sqlite.lib.path="$prepared" -Dorg.sqlite.lib.name=sqlite.lib \
    -DZstdNativePath="$prepared/zstd.lib" -Djava.library.path="$prepared" "$@"
}

prepare() (
  finished=$prepared
  mkdir -p "${finished%/*}" && prepared=$(mktemp -d "$finished.XXXXXX") || exit
  trap 'rm -rf "$prepared"' EXIT
  trap 'exit 1' HUP INT TERM
  # An empty folder records a failure, so that it is not tried again on every start.
  if ! { run_java command -cp "$lib/kerf.jar" io.kerf.cli.Preparation unpack "$prepared" &&
    run_prepared command -XX:AOTCacheOutput="$prepared/classes.aot" \
      -XX:+UnlockDiagnosticVMOptions -XX:CompilerDirectivesFile="$lib/compiler.json" \
      -cp "$lib/kerf.jar" "io.kerf.cli.$rehearsal" rehearse "$prepared/rehearsal"; }; then
    rm -rf "${prepared:?}"/*
  fi
  rm -rf "$prepared/rehearsal"
  chmod -R a+rX "$prepared"
  sync "$prepared"/*
  [ -d "$finished" ] || mv "$prepared" "$finished"
)

find_prepared() {
  stamp=$rehearsal-$(cat "$lib/kerf.jar" "$java_home/release" | cksum)
  prepared=$lib/prepared/${stamp%% *}
  if [ ! -d "$prepared" ] && [ ! -w "$lib" ]; then
    prepared=${XDG_CACHE_HOME:-${HOME:-/nonexistent}/.cache}/kerf/prepared/${stamp%% *}
  fi
  [ -d "$prepared" ] || prepare </dev/null >/dev/null 2>&1 || true
  [ -s "$prepared/classes.aot" ] && [ -s "$prepared/sqlite.lib" ] && [ -s "$prepared/zstd.lib" ]
}
