package io.kerf.remote.settings;

import io.kerf.remote.trust.PrivateFiles;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;

/** The checked content of a settings file, which has keys and no tables. Immutable. */
public final class Settings {
    private final Path file;
    private final List<Setting<?>> known;
    private final String text;
    private final TomlParseResult toml;

    private Settings(Path file, List<Setting<?>> known, String text) throws IOException {
        this.file = file;
        this.known = known;
        this.text = text;
        this.toml = Toml.parse(text);
        if (toml.hasErrors()) {
            TomlParseError error = toml.errors().getFirst();
            int line = error.position().line();
            String key = text.lines()
                    .skip(line - 1L)
                    .findFirst()
                    .orElse("")
                    .split("=", 2)[0]
                    .strip();
            throw new IOException(file + ", line " + line + ": " + (key.matches("[\\w-]{1,64}") ? key + ": " : "")
                    + error.getMessage());
        }
        for (String key : toml.keySet()) {
            Setting<?> setting = known.stream()
                    .filter(one -> one.key().equals(key))
                    .findFirst()
                    .orElseThrow(() -> problem(key, "there is no such setting" + suggestionFor(key)));
            try {
                get(setting);
            } catch (IllegalArgumentException wrong) {
                throw problem(key, String.valueOf(wrong.getMessage()));
            }
        }
    }

    /** If there is no file yet, the result has every setting at its default, under its comment. */
    public static Settings read(Path file, String heading, List<Setting<?>> known) throws IOException {
        if (Files.exists(file)) {
            return new Settings(file, known, TextFile.text(file));
        }
        var text = new StringBuilder(commented(heading));
        for (Setting<?> setting : known) {
            text.append('\n').append(commented(setting.comment()));
            text.append(assignment(setting, setting.standard())).append('\n');
        }
        return new Settings(file, known, text.toString());
    }

    public <T> T get(Setting<T> setting) {
        return setting.parser().apply(rawValue(setting));
    }

    /**
     * These settings with one changed, as by a flag, and all other lines as they were.
     *
     * @param value a String, a Long or a Boolean; null changes nothing
     * @throws IllegalArgumentException if the value is not valid
     */
    public Settings with(Setting<?> setting, @Nullable Object value) throws IOException {
        if (value == null || value.equals(rawValue(setting))) {
            return this;
        }
        var _ = setting.parser().apply(value);
        var lines = new ArrayList<>(text.lines().toList());
        TomlPosition position = toml.inputPositionOf(List.of(setting.key()));
        if (position == null) {
            lines.add(assignment(setting, value));
        } else {
            String comment = lines.get(position.line() - 1).replaceFirst("^([^#\"']|\"[^\"]*\"|'[^']*')*", "");
            lines.set(position.line() - 1, (assignment(setting, value) + " " + comment).strip());
        }
        return new Settings(file, known, String.join("\n", lines) + "\n");
    }

    /** Writes the file, unless it says the same already. */
    public void save() throws IOException {
        if (Files.notExists(file)) {
            PrivateFiles.write(file, text);
        } else if (!TextFile.text(file).equals(text)) {
            PrivateFiles.write(file.toRealPath(), text);
        }
    }

    /** For a value that does not go with another. */
    public IOException problem(Setting<?> setting, String message) {
        return problem(setting.key(), message);
    }

    private IOException problem(String key, String message) {
        TomlPosition position = toml.inputPositionOf(List.of(key));
        return new IOException(
                file + (position == null ? "" : ", line " + position.line()) + ": " + key + ": " + message);
    }

    private Object rawValue(Setting<?> setting) {
        return Objects.requireNonNullElse(toml.get(List.of(setting.key())), setting.standard());
    }

    private String suggestionFor(String key) {
        String plain = key.toLowerCase(Locale.ROOT).replace('-', '_');
        List<String> keys = known.stream().map(Setting::key).toList();
        return keys.contains(plain) ? "; write it as " + plain : "; the settings are " + String.join(", ", keys);
    }

    private static String assignment(Setting<?> setting, Object value) {
        return setting.key() + " = " + (value instanceof String text ? "\"" + Toml.tomlEscape(text) + "\"" : value);
    }

    private static String commented(String comment) {
        return comment.lines().map(line -> "# " + line + "\n").collect(Collectors.joining());
    }
}
