package io.kerf.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Context;
import io.kerf.cli.Kerf;
import io.kerf.cli.Output;
import io.kerf.cli.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.PrintStream;
import java.util.Arrays;
import java.util.Map;

/** The outcome of one kerf command, run in this process. */
record Ran(int status, String out, String err) {
    static Ran of(Map<String, String> environment, InputStream in, Object... arguments) {
        var out = new ByteArrayOutputStream();
        var err = new ByteArrayOutputStream();
        var context = new Context(environment, in, new Output(out), new PrintStream(err, true, UTF_8), Terminal.NONE);
        int status = Kerf.run(Arrays.stream(arguments).map(Object::toString).toList(), context);
        return new Ran(status, out.toString(UTF_8), err.toString(UTF_8));
    }

    /** Standard output, of a command that must have succeeded. */
    String ok() {
        assertThat(status).as(err).isZero();
        return out.strip();
    }

    void failsWith(String words) {
        assertThat(status).as(out).isNotZero();
        assertThat(err.lines()).singleElement().asString().contains(words);
    }
}
