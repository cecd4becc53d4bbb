package io.kerf.cdc.user;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cdc.Chunker;
import io.kerf.cdc.spi.Kernels;
import io.kerf.cdc.vector.VectorProvider;
import java.io.File;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real JVMs, started the ways that users start them. */
class DiscoveryTest {
    private static final String INCUBATOR = "--add-modules=jdk.incubator.vector";

    /** Prints whether the provider loads, and a digest of cuts that outlast the change from scalar to vector loops. */
    public static final class Probe {
        public static void main(String[] args) {
            System.out.print(offered() + " " + cuts(Chunker.parse("kerf")) + " " + cuts(Chunker.parse("ram")));
        }

        private static boolean offered() {
            try {
                return ServiceLoader.load(Kernels.class).findFirst().isPresent();
            } catch (ServiceConfigurationError e) {
                return false;
            }
        }

        static int cuts(Chunker chunker) {
            byte[] data = new byte[12 << 20];
            new Random(1).nextBytes(data);
            return Arrays.hashCode(chunker.cutpoints(data));
        }
    }

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false", "true, true"})
    void isFoundOnEitherPathAndSilentWithoutTheIncubator(boolean modulePath, boolean incubator, @TempDir Path folder)
            throws Exception {
        String libraries = location(Chunker.class) + File.pathSeparator + location(VectorProvider.class);
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        if (incubator) {
            command.add(INCUBATOR);
        }
        if (modulePath) {
            command.addAll(List.of("-p", libraries, "--add-modules=io.kerf.cdc", "-cp", location(Probe.class)));
        } else {
            command.addAll(List.of("-cp", libraries + File.pathSeparator + location(Probe.class)));
        }
        command.add(Probe.class.getName());
        Path errors = folder.resolve("errors");
        Process process =
                new ProcessBuilder(command).redirectError(errors.toFile()).start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);

        assertThat(process.waitFor()).as(Files.readString(errors)).isZero();
        assertThat(output)
                .isEqualTo(incubator + " " + Probe.cuts(Chunker.parse("kerf", Kernels.SCALAR)) + " "
                        + Probe.cuts(Chunker.parse("ram", Kernels.SCALAR)));
        assertThat(Files.readAllLines(errors))
                .allMatch(line -> (incubator && line.contains("incubator")) || line.startsWith("Picked up"));
    }

    @Test
    void java17CanLoadTheDescriptorAndTheProvider() throws Exception {
        for (String file : List.of("module-info.class", "io/kerf/cdc/vector/VectorProvider.class")) {
            assertThat(Files.readAllBytes(Path.of(location(VectorProvider.class), file))[7])
                    .isEqualTo((byte) 61);
        }
    }

    private static String location(Class<?> type) throws Exception {
        return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI())
                .toString();
    }
}
