package io.kerf.cli.chunk;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.kerf.cli.Cli;
import java.io.IOException;
import java.util.Map;

/** One finished command. */
record Run(int status, String out, String err) {
    static Run kerf(Object... arguments) {
        return piping(new byte[0], arguments);
    }

    static Run piping(byte[] input, Object... arguments) {
        Cli.Run run = Cli.runWithInput(Map.of(), input, arguments);
        return new Run(run.status(), run.out(), run.err());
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
