package io.kerf.cli.backup;

import io.kerf.posix.BytePath;
import io.kerf.posix.FileSystem;
import io.kerf.posix.Stat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Finds the files that let this account into its repositories, and the links that lead to them. */
final class CredentialFiles {
    private final List<Stat> found = new ArrayList<>();

    private CredentialFiles() {}

    static List<Stat> find(List<Path> passwords, Path enrolments) {
        var files = new CredentialFiles();
        passwords.forEach(files::add);
        try (Stream<Path> listed = Files.list(enrolments)) {
            listed.forEach(files::add);
        } catch (IOException none) {
            // This account is enrolled nowhere.
        }
        return files.found;
    }

    private void add(Path file) {
        try {
            // This fails on a loop of links, so the search for them ends.
            found.add(stat(file.toRealPath()));
            addLinksOnTheWayTo(file.toAbsolutePath());
        } catch (IOException absent) {
            // Then there is nothing to keep.
        }
    }

    private void addLinksOnTheWayTo(Path file) throws IOException {
        for (Path step = file; step != null; step = step.getParent()) {
            if (Files.isSymbolicLink(step)) {
                found.add(stat(step));
                // As text, the target loses a final slash, behind which a further link would hide.
                addLinksOnTheWayTo(
                        step.resolveSibling(Files.readSymbolicLink(step).toString()));
            }
        }
    }

    private static Stat stat(Path file) throws IOException {
        BytePath path = BytePath.of(file.toString());
        return FileSystem.local().stat(path.parent(), path.name());
    }
}
