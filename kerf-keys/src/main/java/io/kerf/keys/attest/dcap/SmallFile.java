package io.kerf.keys.attest.dcap;

import io.kerf.text.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads files that someone else may have made endless. */
public final class SmallFile {
    private SmallFile() {}

    /** Also reads pipes and pseudo-files, which do not know their size. */
    public static byte[] read(Path file, int maxBytes) throws IOException {
        if (Files.isDirectory(file)) {
            throw new IOException(file + " is a folder; name a file");
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(maxBytes + 1);
            AttestationException.require(
                    bytes.length <= maxBytes, file + " is longer than the limit of " + maxBytes + " bytes");
            return bytes;
        }
    }

    static String decode(byte[] bytes, Path file) throws IOException {
        try (var text = TextFile.open(new ByteArrayInputStream(bytes), file.toString())) {
            return String.join(
                    "\n",
                    text.remainingLines().stream().map(TextFile.Line::text).toList());
        }
    }
}
