package io.kerf.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Runs kerf for tests, in this process or in one of its own. */
public final class Cli {
    /** What a command printed, and its exit status. */
    public record Run(int status, String out, String err) {
        public Run succeeded() {
            assertThat(status).as(err).isZero();
            return this;
        }

        /** Asserts the status, and that one line names the cause. */
        public void failed(int expected, String cause) {
            assertThat(err.lines())
                    .singleElement()
                    .asString()
                    .startsWith("kerf: ")
                    .contains(cause)
                    .doesNotContain("internal error");
            assertThat(status).as(err).isEqualTo(expected);
        }

        /** Standard output, of a command that must have succeeded. */
        public String ok() {
            return succeeded().out.strip();
        }

        /** Asserts any failure, and that one line names the cause. */
        public void failsWith(String cause) {
            assertThat(status).as(out).isNotZero();
            assertThat(err.lines()).singleElement().asString().contains(cause);
        }

        public JsonNode json() throws IOException {
            return new ObjectMapper().readTree(out);
        }
    }

    private Cli() {}

    public static Run run(Map<String, String> environment, Object... arguments) {
        return runWithInput(environment, new byte[0], arguments);
    }

    public static Run runWithInput(Map<String, String> environment, byte[] input, Object... arguments) {
        return runWithInput(environment, new ByteArrayInputStream(input), arguments);
    }

    public static Run runWithInput(Map<String, String> environment, InputStream input, Object... arguments) {
        var out = new ByteArrayOutputStream();
        var err = new ByteArrayOutputStream();
        var context =
                new Context(environment, input, new Output(out), new PrintStream(err, true, UTF_8), Terminal.NONE);
        int status = Kerf.run(Arrays.stream(arguments).map(Object::toString).toList(), context);
        return new Run(status, out.toString(UTF_8), err.toString(UTF_8));
    }

    /** The command line of a process that runs kerf. */
    public static List<String> command(Object... arguments) {
        var command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                Kerf.class.getName()));
        Arrays.stream(arguments).map(Object::toString).forEach(command::add);
        return command;
    }
}
