package io.kerf.cli;

/**
 * Loads the Vector API into the running JVM. Naming it with {@code --add-modules} would print a warning on every start
 * and switch off the linking in the ahead-of-time cache. The jar's manifest opens the way; without it, chunking is scalar.
 */
public final class VectorModule {
    private VectorModule() {}

    /** Call before the first chunker is made. */
    public static void load() {
        try {
            Class.forName("jdk.internal.module.Modules")
                    .getMethod("loadModule", String.class)
                    .invoke(null, "jdk.incubator.vector");
        } catch (ReflectiveOperationException unavailable) {
            // The scalar chunker gives the same cuts.
        }
    }
}
