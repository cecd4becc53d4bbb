package io.kerf.faas.http;

import io.kerf.faas.Action;
import io.kerf.faas.Language;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/**
 * The files of a zipped action, checked so that a bad archive is refused when it is deployed. Only the sandbox ever
 * unpacks it.
 */
public final class ActionZip {
    static final int MAX_ENTRIES = 20_000;
    static final long MAX_UNPACKED_BYTES = 128 << 20;

    private final Set<String> files = new TreeSet<>();

    private ActionZip() {}

    /** Throws {@link IllegalArgumentException} for a fault of the archive, and {@link Refusal} if it is too large. */
    public static ActionZip read(Path file) throws IOException {
        requireSize(Files.size(file));
        var archive = new ActionZip();
        try (var zip = new ZipFile(file.toFile())) {
            if (zip.size() > MAX_ENTRIES) {
                throw new Refusal(413, "the zip file has more than " + MAX_ENTRIES + " entries");
            }
            List<? extends ZipEntry> entries = Collections.list(zip.entries());
            long room = MAX_UNPACKED_BYTES;
            for (ZipEntry entry : entries) {
                archive.add(entry.getName());
                room -= entry.getSize();
                if (room < 0) {
                    throw new Refusal(413, "the zip file unpacks to more than " + MAX_UNPACKED_BYTES + " bytes");
                }
            }
            for (ZipEntry entry : entries) {
                verify(zip, entry);
            }
        } catch (ZipException | EOFException e) {
            throw new IllegalArgumentException("the zip file cannot be read: " + e.getMessage(), e);
        }
        return archive;
    }

    static ActionZip read(byte[] bytes) throws IOException {
        requireSize(bytes.length);
        // The runtimes go by the central directory, and the JDK reads that only from a file.
        Path file = Files.createTempFile("kerf-action", ".zip");
        try {
            return read(Files.write(file, bytes));
        } finally {
            Files.delete(file);
        }
    }

    /** The language whose starting file lies at the top. */
    public Language language() {
        List<Language> found =
                Arrays.stream(Language.values()).filter(this::startsAs).toList();
        if (found.isEmpty()) {
            throw lacks(Arrays.stream(Language.values())
                    .flatMap(each -> startingFiles(each).stream())
                    .toList());
        }
        if (found.size() > 1) {
            throw new IllegalArgumentException("the zip file could be Python or Node.js; give its kind");
        }
        return found.getFirst();
    }

    void require(Language language) {
        if (!startsAs(language)) {
            throw lacks(startingFiles(language));
        }
    }

    private boolean startsAs(Language language) {
        return startingFiles(language).stream().anyMatch(files::contains);
    }

    private IllegalArgumentException lacks(List<String> wanted) {
        Optional<String> nested = files.stream()
                .filter(file -> wanted.contains(file.substring(file.indexOf('/') + 1)))
                .findFirst();
        return new IllegalArgumentException("the zip file has no " + String.join(" or ", wanted) + " at its top"
                + nested.map(file -> ", only " + file + "; zip the folder's contents, not the folder")
                        .orElse(""));
    }

    private void add(String name) {
        // Some Windows tools write backslashes.
        String path = name.replace('\\', '/');
        List<String> parts = List.of(path.split("/"));
        if (path.startsWith("/") || path.matches("(?s)[A-Za-z]:.*") || parts.contains("..")) {
            throw new IllegalArgumentException("the zip entry '" + name + "' would leave the action's folder");
        }
        if (path.endsWith("/")) {
            return;
        }
        String plain = parts.stream()
                .filter(part -> !part.isEmpty() && !part.equals("."))
                .collect(Collectors.joining("/"));
        if (plain.isEmpty() || plain.contains("\0")) {
            throw new IllegalArgumentException("the zip entry '" + name + "' has no usable name");
        }
        if (!files.add(plain)) {
            throw new IllegalArgumentException("the zip file holds '" + plain + "' twice");
        }
    }

    /** Stops at the size that the entry declares, so the limit holds for one that lies. */
    private static void verify(ZipFile zip, ZipEntry entry) throws IOException {
        var checksum = new CRC32();
        var buffer = new byte[8192];
        long size = 0;
        try (InputStream in = zip.getInputStream(entry)) {
            for (int count; size <= entry.getSize() && (count = in.read(buffer)) >= 0; size += count) {
                checksum.update(buffer, 0, count);
            }
        }
        if (size != entry.getSize() || checksum.getValue() != entry.getCrc()) {
            throw new ZipException("'" + entry.getName() + "' is damaged");
        }
    }

    private static void requireSize(long bytes) throws Refusal {
        if (bytes > Action.MAX_ZIP_BYTES) {
            throw new Refusal(413, "the zip file is larger than " + Action.MAX_ZIP_BYTES + " bytes");
        }
    }

    private static List<String> startingFiles(Language language) {
        return switch (language) {
            case PYTHON -> List.of("__main__.py");
            case NODEJS -> List.of("package.json", "index.js", "index.mjs");
        };
    }
}
