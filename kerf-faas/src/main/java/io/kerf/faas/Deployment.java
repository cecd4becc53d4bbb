package io.kerf.faas;

import com.fasterxml.jackson.databind.node.ObjectNode;

/**
 * An action with what can change without starting its sandboxes afresh. Nobody changes the two objects.
 *
 * @param parameters the default for each argument that a call leaves out
 */
public record Deployment(
        Action action, String version, long updatedEpochMillis, ObjectNode parameters, ObjectNode annotations) {
    public static final String FIRST_VERSION = "0.0.1";
}
