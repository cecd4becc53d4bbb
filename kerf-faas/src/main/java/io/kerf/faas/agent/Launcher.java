package io.kerf.faas.agent;

import io.kerf.faas.Action;
import io.kerf.fold.linux.GuardedProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;

/** A way to start the runtime of an action. */
public interface Launcher {
    /** Starts a sandbox. {@code folder} is empty, is the sandbox's alone and is removed after it. */
    Launched launch(Action action, Path folder) throws IOException;

    /** A started runtime, and a test of whether it has run into its memory limit. */
    record Launched(GuardedProcess process, BooleanSupplier exceededMemory) {}
}
