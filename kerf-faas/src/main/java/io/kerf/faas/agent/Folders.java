package io.kerf.faas.agent;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;

/** Removes the agent's working folders. */
public final class Folders {
    private Folders() {}

    /** Deletes a tree, if it exists, without following links. An action may have made parts of it read-only. */
    public static void delete(Path tree) throws IOException {
        if (Files.isDirectory(tree, LinkOption.NOFOLLOW_LINKS)) {
            if (!Files.isReadable(tree) || !Files.isWritable(tree) || !Files.isExecutable(tree)) {
                Files.setPosixFilePermissions(tree, PosixFilePermissions.fromString("rwx------"));
            }
            for (Path entry : entriesOf(tree)) {
                delete(entry);
            }
        }
        Files.deleteIfExists(tree);
    }

    private static List<Path> entriesOf(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.toList();
        } catch (UncheckedIOException e) {
            throw new IOException("cannot remove " + folder, e);
        }
    }
}
