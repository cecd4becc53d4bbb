package io.kerf.cdc;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.hash.RollingHash;
import io.kerf.testing.Needs;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds docs/chunking.md to the code. */
class ManualTest {
    private static final String AROUND_A_FRAGMENT = """
            import io.kerf.cdc.*;
            import io.kerf.hash.*;
            import java.nio.file.*;
            import java.security.*;
            import java.util.*;
            public class Example {
                public static void main(String[] args) throws Exception {
                    Path file = Path.of(args[0]);
                    byte[] data = Files.readAllBytes(file);
                    %s
                }
            }
            """;

    @Test
    void examplesCompileForJava17AndRunWithOnlyThisLibrary(@TempDir Path folder) throws Exception {
        Path input = Files.write(folder.resolve("input"), Inputs.of("random", 1, 300_000));
        String library = Path.of(Chunker.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .toURI())
                .toString();
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        List<String> outputs = new ArrayList<>();
        for (String example : matches("(?s)```java\n(.*?)```", manual()).toList()) {
            Path source = Files.writeString(
                    folder.resolve("Example.java"),
                    example.contains("class Example") ? example : AROUND_A_FRAGMENT.formatted(example));
            var errors = new ByteArrayOutputStream();
            int status = ToolProvider.getSystemJavaCompiler()
                    .run(null, null, errors, "--release", "17", "-cp", library, source.toString());
            assertThat(status).as(errors.toString(StandardCharsets.UTF_8)).isZero();

            Process process = new ProcessBuilder(
                            java, "-cp", library + File.pathSeparator + folder, "Example", input.toString())
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            outputs.add(new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8));
            assertThat(process.waitFor()).as(example).isZero();
        }
        long[] ends = Chunker.parse("fastcdc2020").cutpoints(input);
        assertThat(outputs).hasSize(3);
        assertThat(outputs.get(0)).startsWith("0 " + ends[0]).hasLineCount(ends.length);
    }

    @Test
    void theTableOfLibrariesHasAValidSpecForEveryBorrowedProfile() throws IOException {
        String table = manual().split("## Coming from")[1].split("## Specs")[0];
        List<String> profiles = new ArrayList<>(List.of("kerf", "ram", "fixed"));
        matches("(?m)^\\|[^|]*\\|([^|]*)\\|", table)
                .flatMap(cell -> matches("`(.*?)`", cell))
                .forEach(spec -> {
                    boolean isHash = RollingHash.profiles().contains(spec.split(":")[0]);
                    profiles.add((isHash
                                    ? RollingHash.parse(spec).spec()
                                    : Chunker.parse(spec).spec())
                            .split(":")[0]);
                });
        assertThat(profiles).containsAll(Chunker.profiles()).containsAll(RollingHash.profiles());
    }

    private static String manual() throws IOException {
        return Files.readString(Needs.projectRoot().resolve("docs/chunking.md"));
    }

    private static Stream<String> matches(String regex, String text) {
        return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1));
    }
}
