package io.kerf.cli;

/**
 * Loads the Vector API into the running JVM. Naming it with {@code --add-modules} would print a warning on every start
 * and switch off the linking in the ahead-of-time cache. The jar's manifest opens the way; without it, chunking is scalar.
 */
public final class VectorModule {
    private static boolean isTried;

    private VectorModule() {}

    /** Call before the first chunker is made. */
    public static synchronized void load() {
        if (isTried) {
            return;
        }
        isTried = true;
        try {
            Class.forName("jdk.internal.module.Modules")
                    .getMethod("loadModule", String.class)
                    .invoke(null, "jdk.incubator.vector");
        } catch (ReflectiveOperationException unavailable) {
            // The scalar chunker gives the same cuts.
        }
    }

    /** Spares the first large file the wait for them. */
    static void loadClasses() {
        try {
            Class.forName("jdk.incubator.vector.ByteVector");
            Class.forName("jdk.incubator.vector.ShortVector");
        } catch (ClassNotFoundException unavailable) {
            // Then nothing will need them.
        }
    }
}
