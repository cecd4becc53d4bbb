package io.kerf.bench.cdc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Shell commands, by profile, that are given a file as their last argument and print GB/s. */
final class Peers {
    private static final List<String> IN_DEBIAN =
            List.of("rabin", "adler32", "bozo32", "buzhash32", "buzhash64", "rabinkarp64");
    private static final Pattern SPEED = Pattern.compile("(\\d+(?:\\.\\d+)?)\\s*(?:GB/s)?\\s*\\z");

    private final Map<String, String> commands = new HashMap<>();

    Peers(Map<String, String> given, Path scratch) throws IOException {
        Path source = scratch.resolve("peer.go");
        try (InputStream in = Objects.requireNonNull(Peers.class.getResourceAsStream("peer.go"))) {
            Files.copy(in, source);
        }
        try {
            output(List.of(
                    "env",
                    "GO111MODULE=off",
                    "GOPATH=/usr/share/gocode",
                    "go",
                    "build",
                    "-o",
                    scratch + "/peer",
                    source.toString()));
            IN_DEBIAN.forEach(profile ->
                    commands.put(profile, "'" + scratch.toString().replace("'", "'\\''") + "/peer' " + profile));
        } catch (UncheckedIOException notInstalled) {
            System.err.println("For the Go peers, install golang-go, golang-github-restic-chunker-dev"
                    + " and golang-github-chmduquesne-rollinghash-dev.");
        }
        commands.putAll(given);
    }

    /** NaN if the profile has no peer. */
    double gigabytesPerSecond(String profile, Path file) {
        String command = commands.get(profile);
        if (command == null) {
            return Double.NaN;
        }
        Matcher speed = SPEED.matcher(output(List.of("sh", "-c", command + " \"$0\"", file.toString())));
        if (!speed.find()) {
            throw new IllegalStateException("the output of '" + command + "' does not end in a speed in GB/s");
        }
        return Double.parseDouble(speed.group(1));
    }

    static String output(List<String> command) {
        try {
            Process process = new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            if (process.onExit().join().exitValue() != 0) {
                throw new IOException(String.join(" ", command) + " failed");
            }
            return output;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
