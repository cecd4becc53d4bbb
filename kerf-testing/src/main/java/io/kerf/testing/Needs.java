package io.kerf.testing;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Assumptions;

/** What a test needs from its machine. A lack skips the test with the reason, and fails it in CI. */
public final class Needs {
    private Needs() {}

    /** The root of the checkout. */
    public static Path projectRoot() {
        return Path.of(System.getProperty("kerf.root", "..")).toAbsolutePath().normalize();
    }

    /** A file or folder of the shared material that lies beside the checkout. */
    public static Path shared(String name) {
        Path path = projectRoot().resolveSibling("shared").resolve(name);
        that(Files.exists(path), "needs ../shared/" + name);
        return path;
    }

    public static void root() {
        that("root".equals(System.getProperty("user.name")), "needs root");
    }

    /** A program on the PATH. */
    public static void program(String name) {
        boolean found = Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator))
                .anyMatch(folder -> Files.isExecutable(Path.of(folder, name)));
        that(found, "needs the program " + name);
    }

    public static void that(boolean present, String reason) {
        if ("true".equals(System.getenv("CI"))) {
            Assertions.assertTrue(present, reason);
        }
        Assumptions.assumeTrue(present, reason);
    }
}
