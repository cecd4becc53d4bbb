package io.kerf.faas;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Base64;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

final class Zips {
    private Zips() {}

    /** Names and contents in turn. */
    static byte[] of(String... files) throws IOException {
        var bytes = new ByteArrayOutputStream();
        try (var zip = new ZipOutputStream(bytes)) {
            for (int i = 0; i < files.length; i += 2) {
                zip.putNextEntry(new ZipEntry(files[i]));
                zip.write(files[i + 1].getBytes(UTF_8));
            }
        }
        return bytes.toByteArray();
    }

    static Action action(Language language, byte[] zip) {
        return new Action("kerf", "zip", language, Base64.getEncoder().encodeToString(zip), "main", 256, 60_000);
    }
}
