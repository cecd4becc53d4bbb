package io.kerf.cli.chunk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.kerf.cli.Context;
import io.kerf.cli.Kerf;
import io.kerf.cli.Output;
import io.kerf.cli.Terminal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.Arrays;
import java.util.Map;

/** One finished command. */
record Run(int status, String out, String err) {
    static Run kerf(Object... arguments) {
        return piping(new byte[0], arguments);
    }

    static Run piping(byte[] input, Object... arguments) {
        var out = new ByteArrayOutputStream();
        var err = new ByteArrayOutputStream();
        int status = Kerf.run(
                Arrays.stream(arguments).map(Object::toString).toList(),
                new Context(
                        Map.of(),
                        new ByteArrayInputStream(input),
                        new Output(out),
                        new PrintStream(err, true, UTF_8),
                        Terminal.NONE));
        return new Run(status, out.toString(UTF_8), err.toString(UTF_8));
    }

    JsonNode json() throws IOException {
        assertThat(status).as(err).isZero();
        return new ObjectMapper().readTree(out);
    }

    void failedWith(int expectedStatus, String message) {
        assertThat(err).contains(message).hasLineCount(1);
        assertThat(status).isEqualTo(expectedStatus);
        assertThat(out).isEmpty();
    }
}
