package io.kerf.cli.chunk;

import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** The regular files at and below some paths, in the order named and then by name. Only named links are followed. */
record InputFiles(List<Path> files, long bytes) {
    static InputFiles below(List<Path> paths, Consumer<String> notes) throws IOException {
        List<Path> files = new ArrayList<>();
        for (Path path : paths) {
            if (path.toString().equals("-")
                    || Files.readAttributes(path, BasicFileAttributes.class).isOther()) {
                throw new IOException(
                        path + " is not a file or folder; the data is read several times, so save it first");
            }
            if (!Files.isReadable(path)) {
                throw new AccessDeniedException(path.toString());
            }
            files.addAll(Files.isDirectory(path) ? walk(path.toRealPath(), notes) : List.of(path));
        }
        long bytes = 0;
        for (Path file : files) {
            bytes += Files.size(file);
        }
        return new InputFiles(files, bytes);
    }

    private static List<Path> walk(Path folder, Consumer<String> notes) throws IOException {
        List<Path> found = new ArrayList<>();
        Files.walkFileTree(folder, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                if (attributes.isRegularFile()) {
                    if (!Files.isReadable(file)) {
                        return visitFileFailed(file, new AccessDeniedException(file.toString()));
                    }
                    found.add(file);
                }
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException failure) {
                notes.accept("left out " + Failures.describe(failure));
                return FileVisitResult.CONTINUE;
            }
        });
        found.sort(null);
        return found;
    }
}
