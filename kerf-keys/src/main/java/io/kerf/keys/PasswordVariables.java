package io.kerf.keys;

import java.util.Map;

/** The environment variables that hold Kerf's passwords, such as the other repository's during a copy. */
public final class PasswordVariables {
    private PasswordVariables() {}

    public static void removeFrom(Map<String, String> environment) {
        environment.keySet().removeIf(name -> name.startsWith("KERF_") && name.endsWith("_PASSWORD"));
    }
}
