package io.kerf.cdc;

import io.kerf.cdc.spi.Scanner;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;

/** Chooses the inner loops, once. */
final class Scanners {
    static final Scanner BEST = load();

    private Scanners() {}

    private static Scanner load() {
        try {
            return ServiceLoader.load(Scanner.class, Scanner.class.getClassLoader())
                    .findFirst()
                    .orElse(Scanner.SCALAR);
        } catch (ServiceConfigurationError | LinkageError e) {
            // The provider needs a newer Java, the incubator module or other hardware. The cuts are the same without.
            return Scanner.SCALAR;
        }
    }
}
