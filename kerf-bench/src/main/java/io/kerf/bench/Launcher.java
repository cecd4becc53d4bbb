package io.kerf.bench;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Kerf as users run it, with the JVM options and caches that its launcher chooses. */
public final class Launcher {
    public static final Path PATH =
            Path.of(System.getProperty("kerf.launcher", "kerf")).toAbsolutePath();

    private Launcher() {}

    public static ProcessBuilder command(List<String> arguments) {
        var line = new ArrayList<>(List.of(PATH.toString()));
        line.addAll(arguments);
        return new ProcessBuilder(line);
    }
}
