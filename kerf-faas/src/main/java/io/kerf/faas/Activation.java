package io.kerf.faas;

import java.util.List;

/**
 * One finished call of an action.
 *
 * @param start what served it: {@code COLD}, {@code WARM} or {@code DEDUP}
 * @param result a JSON object, which has an {@code error} unless {@code success}
 * @param crashed whether the action threw, failed to load, died or passed a limit, as against returning an error
 */
public record Activation(
        String id,
        SandboxState start,
        boolean success,
        String result,
        List<String> logs,
        long startEpochMillis,
        long endEpochMillis,
        boolean crashed) {}
