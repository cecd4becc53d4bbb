package io.kerf.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.text.Escape;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** Standard output. Unlike {@code System.out}, it reports a failed write. */
public final class Output {
    private final OutputStream stream;

    public Output(OutputStream stream) {
        this.stream = new BufferedOutputStream(stream, 64 << 10);
    }

    /** For data. */
    public OutputStream bytes() {
        return stream;
    }

    /** One line, in which nothing can act on the terminal. */
    public void line(String text) throws IOException {
        trusted(Escape.forTerminal(text) + "\n");
    }

    /** Rows with their columns lined up. */
    public void table(List<List<String>> rows) throws IOException {
        List<List<String>> safe = rows.stream()
                .map(row -> row.stream().map(Escape::forTerminal).toList())
                .toList();
        int[] widths = new int[safe.stream().mapToInt(List::size).max().orElse(0)];
        for (List<String> row : safe) {
            for (int column = 0; column < row.size(); column++) {
                widths[column] = Math.max(widths[column], row.get(column).length());
            }
        }
        for (List<String> row : safe) {
            var text = new StringBuilder();
            for (int column = 0; column < row.size(); column++) {
                text.append(row.get(column))
                        .repeat(' ', widths[column] - row.get(column).length() + 2);
            }
            trusted(text.toString().stripTrailing() + "\n");
        }
    }

    /** One JSON value on one line. */
    public void json(Json.Body body) throws IOException {
        Json.write(stream, body);
    }

    /** Text that holds nothing of a user's. */
    public void trusted(String text) throws IOException {
        stream.write(text.getBytes(UTF_8));
    }

    public void flush() throws IOException {
        stream.flush();
    }

    void flushQuietly() {
        try {
            stream.flush();
        } catch (IOException alreadyFailing) {
            // The first failure is the one to report.
        }
    }
}
