package io.kerf.faas;

import java.util.Locale;

/** The runtimes that actions are written for. */
public enum Language {
    PYTHON,
    NODEJS;

    /** Reads an OpenWhisk kind such as {@code python:3} or {@code nodejs:default}. The version is the machine's. */
    public static Language ofKind(String kind) {
        return switch (kind.strip().toLowerCase(Locale.ROOT).replaceFirst(":.*", "")) {
            case "python" -> PYTHON;
            case "nodejs", "node" -> NODEJS;
            default -> throw new IllegalArgumentException("unknown kind '" + kind + "'; use python or nodejs");
        };
    }

    public String kind() {
        return name().toLowerCase(Locale.ROOT) + ":default";
    }
}
