package io.kerf.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The one decoder for text files that users write: UTF-8 or UTF-16 with or without a byte-order mark, or UTF-32 with
 * one, and any line ending. Other encodings are refused, since a guess would silently change names and passwords.
 */
public final class TextFile implements Closeable {
    /** The longest line, in characters. */
    public static final int MAX_LINE = 1 << 20;
    /** The most characters that {@link #lines} and {@link #text} hold. Longer files are read with {@link #next}. */
    public static final int MAX_WHOLE = 64 << 20;

    private static final int BYTE_ORDER_MARK = 0xFEFF;
    private static final int SAMPLE_BYTES = 256;

    /** A line without its ending, numbered from 1. */
    public record Line(long number, String text) {}

    private final BufferedReader reader;
    private final String name;
    private final char[] buffer = new char[8192];
    private int position;
    private int limit;
    private long number;
    private boolean afterCarriageReturn;

    private TextFile(BufferedReader reader, String name) {
        this.reader = reader;
        this.name = name;
    }

    public static TextFile open(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new IOException(file + " is a folder; name a text file");
        }
        return open(Files.newInputStream(file), file.toString());
    }

    /** Takes over the stream. The name appears in messages. */
    public static TextFile open(InputStream stream, String name) throws IOException {
        var buffered = new BufferedInputStream(stream);
        buffered.mark(SAMPLE_BYTES);
        Charset charset = detect(buffered.readNBytes(SAMPLE_BYTES));
        buffered.reset();
        return new TextFile(new BufferedReader(new InputStreamReader(buffered, charset.newDecoder())), name);
    }

    /** The lines that are not blank. */
    public static List<Line> lines(Path file) throws IOException {
        try (TextFile text = open(file)) {
            return text.remainingLines();
        }
    }

    /** The whole text, blank lines included, each line ending in a line feed. */
    public static String text(Path file) throws IOException {
        try (TextFile text = open(file)) {
            var whole = new StringBuilder();
            for (String line = text.readLine(); line != null; line = text.readLine()) {
                text.checkWhole(whole.append(line).append('\n').length());
            }
            return whole.toString();
        }
    }

    public List<Line> remainingLines() throws IOException {
        var lines = new ArrayList<Line>();
        long total = 0;
        for (Line line = next(); line != null; line = next()) {
            total += line.text().length();
            checkWhole(total);
            lines.add(line);
        }
        return lines;
    }

    /** The next line that is not blank, or null at the end. */
    public @Nullable Line next() throws IOException {
        for (String line = readLine(); line != null; line = readLine()) {
            if (!line.isBlank()) {
                return new Line(number, line);
            }
        }
        return null;
    }

    @Override
    public void close() throws IOException {
        reader.close();
    }

    private @Nullable String readLine() throws IOException {
        var line = new StringBuilder();
        number++;
        while (position < limit || fill()) {
            char next = buffer[position++];
            boolean endOfCrLf = afterCarriageReturn && next == '\n';
            afterCarriageReturn = next == '\r';
            // Joined files have a mark at the start of each part.
            if (endOfCrLf || (next == BYTE_ORDER_MARK && line.isEmpty())) {
                continue;
            }
            if (next == '\n' || next == '\r') {
                return line.toString();
            }
            if (next == 0) {
                throw new IOException(name + ", line " + number + ": holds a NUL character, so it is not a text file");
            }
            if (line.append(next).length() > MAX_LINE) {
                throw new IOException(name + ", line " + number + ": longer than " + MAX_LINE + " characters");
            }
        }
        return line.isEmpty() ? null : line.toString();
    }

    private boolean fill() throws IOException {
        try {
            position = 0;
            limit = Math.max(0, reader.read(buffer));
            return limit > 0;
        } catch (CharacterCodingException e) {
            throw new IOException(name + " is neither UTF-8 nor UTF-16; save it as UTF-8", e);
        }
    }

    private void checkWhole(long characters) throws IOException {
        if (characters > MAX_WHOLE) {
            throw new IOException(name + " is longer than the limit of " + MAX_WHOLE + " characters");
        }
    }

    private static Charset detect(byte[] start) {
        if (startsWith(start, 0xFF, 0xFE, 0, 0)) {
            return UTF_32LE;
        }
        if (startsWith(start, 0, 0, 0xFE, 0xFF)) {
            return UTF_32BE;
        }
        if (startsWith(start, 0xFF, 0xFE)) {
            return UTF_16LE;
        }
        if (startsWith(start, 0xFE, 0xFF)) {
            return UTF_16BE;
        }
        // Without a mark, UTF-16 shows as a zero in the same half of most pairs of bytes.
        int[] zeros = new int[2];
        for (int i = 0; i < start.length; i++) {
            zeros[i % 2] += start[i] == 0 ? 1 : 0;
        }
        if (Math.abs(zeros[0] - zeros[1]) * 4 > start.length) {
            return zeros[1] > zeros[0] ? UTF_16LE : UTF_16BE;
        }
        return UTF_8;
    }

    private static boolean startsWith(byte[] bytes, int... prefix) {
        for (int i = 0; i < prefix.length; i++) {
            if (i >= bytes.length || (bytes[i] & 0xFF) != prefix[i]) {
                return false;
            }
        }
        return true;
    }
}
