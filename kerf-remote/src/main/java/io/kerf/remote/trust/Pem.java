package io.kerf.remote.trust;

import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.Base64;
import java.util.regex.Pattern;

/** The labelled blocks of a PEM file (RFC 7468). */
public final class Pem {
    private static final Pattern BLOCK = Pattern.compile("-----BEGIN ([A-Z ]+)-----([^-]*)-----END \\1-----");

    /** Makes a value of a file's blocks. */
    public interface Reader<T> {
        T from(Pem blocks) throws GeneralSecurityException;
    }

    private final String text;

    private Pem(String text) {
        this.text = text;
    }

    public static String encode(String label, byte[] content) {
        return "-----BEGIN " + label + "-----\n"
                + Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content)
                + "\n-----END " + label + "-----\n";
    }

    public static <T> T read(Path file, Reader<T> reader) throws IOException {
        try {
            return reader.from(new Pem(TextFile.text(file)));
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new IOException(file + " is damaged (" + e.getMessage() + "); put back a copy of it", e);
        }
    }

    /** The block with this label that has {@code index} such blocks before it. */
    public byte[] get(String label, int index) {
        return BLOCK.matcher(text)
                .results()
                .filter(block -> block.group(1).equals(label))
                .skip(index)
                .findFirst()
                .map(block -> Base64.getMimeDecoder().decode(block.group(2)))
                .orElseThrow(() -> new IllegalArgumentException("it lacks a " + label));
    }

    /** What follows the word on the first line that begins with it, or nothing. */
    public String valueOf(String word) {
        return text.lines()
                .map(line -> line.strip().split("\\s+", 2))
                .filter(parts -> parts.length == 2 && parts[0].equalsIgnoreCase(word))
                .map(parts -> parts[1])
                .findFirst()
                .orElse("");
    }

    /** Whether the file has this line, beside its blocks. */
    public boolean hasLine(String line) {
        return text.lines().map(String::strip).anyMatch(line::equals);
    }
}
