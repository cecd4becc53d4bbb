package io.kerf.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.text.Escape;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A command's surroundings. Results go to {@code out}; progress, notes and errors go to {@code err}. */
public record Context(Map<String, String> environment, InputStream in, Output out, PrintStream err, Terminal terminal) {
    static Context ofProcess() {
        return new Context(
                System.getenv(),
                System.in,
                new Output(new FileOutputStream(FileDescriptor.out)),
                new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8),
                Terminal.ofProcess());
    }

    /** Null if the variable is unset or empty. */
    public @Nullable String variable(String name) {
        String value = environment.get(name);
        return value == null || value.isEmpty() ? null : value;
    }

    public Path dataFolder() {
        return xdg("XDG_DATA_HOME", ".local/share");
    }

    public Path configFolder() {
        return xdg("XDG_CONFIG_HOME", ".config");
    }

    public Path enrolmentFolder() {
        return configFolder().resolve("servers");
    }

    public Path cacheFolder() {
        return xdg("XDG_CACHE_HOME", ".cache");
    }

    /** One line for the user, in which nothing can act on the terminal. */
    public void note(String message) {
        err.println(Escape.forTerminal(message));
    }

    public void error(String message) {
        note("kerf: " + message);
    }

    /** The specification says to ignore a relative path. */
    private Path xdg(String name, String belowHome) {
        String value = variable(name);
        Path home = Path.of(Objects.requireNonNullElse(variable("HOME"), System.getProperty("user.home")));
        return (value != null && Path.of(value).isAbsolute() ? Path.of(value) : home.resolve(belowHome))
                .resolve("kerf");
    }
}
