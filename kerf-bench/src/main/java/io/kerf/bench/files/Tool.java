package io.kerf.bench.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** A backup program with a repository of its own. */
final class Tool {
    /** The programs. */
    enum Kind {
        KERF,
        RESTIC,
        BORG
    }

    /** The wall time and peak resident memory of one process. */
    record Cost(double seconds, long peakMegabytes) {}

    final Kind kind;
    private final Path home;
    private final Path kerf;
    private int archives;

    Tool(Kind kind, Path scratch, Path kerf) {
        this.kind = kind;
        this.home = scratch.resolve(name());
        this.kerf = kerf;
    }

    String name() {
        return kind.name().toLowerCase(Locale.ROOT);
    }

    Path repository() {
        return home.resolve("repository");
    }

    /** Starts again from an empty repository and no cache. */
    void reset() throws IOException {
        Machine.delete(home);
        Files.createDirectories(home);
        archives = 0;
        run(home, kind == Kind.BORG ? List.of("init", "--encryption=repokey") : List.of("init"));
    }

    /** Borg's default is LZ4, which is faster and stores far more; with zstd it is comparable to the others. */
    Cost backup(Path source, String... options) throws IOException {
        var arguments = new ArrayList<>(
                kind == Kind.BORG ? List.of("create", "--compression=zstd,3", "::" + ++archives) : List.of("backup"));
        arguments.addAll(List.of(options));
        arguments.add(source.getFileName().toString());
        return run(source.resolveSibling(""), arguments);
    }

    /** Into a folder that must be new. */
    Cost restoreLatest(Path target) throws IOException {
        Files.createDirectory(target);
        return run(
                target,
                kind == Kind.BORG
                        ? List.of("extract", "::" + archives)
                        : List.of("restore", "latest", "--target", "."));
    }

    /** Everything in the repository's folder, catalog and all. */
    long storedBytes() throws IOException {
        try (Stream<Path> files = Files.walk(repository())) {
            return files.filter(Files::isRegularFile)
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }

    Cost run(Path folder, List<String> arguments) throws IOException {
        Path memory = Files.createDirectories(home).resolve("memory");
        var command = new ArrayList<>(List.of(
                "/usr/bin/time", "-f", "%M", "-o", memory.toString(), kind == Kind.KERF ? kerf.toString() : name()));
        command.addAll(arguments);
        String repository = repository().toString();
        var environment = Map.of(
                "KERF_REPO",
                repository,
                "RESTIC_REPOSITORY",
                repository,
                "BORG_REPO",
                repository,
                "KERF_PASSWORD",
                "benchmark",
                "RESTIC_PASSWORD",
                "benchmark",
                "BORG_PASSPHRASE",
                "benchmark",
                "XDG_CACHE_HOME",
                home.resolve("cache").toString(),
                "BORG_BASE_DIR",
                home.toString());
        // So that no tool pays for writing back what another left in the page cache.
        Machine.run(folder, Map.of(), List.of("sync"));
        long start = System.nanoTime();
        Machine.run(folder, environment, command);
        return new Cost(
                (System.nanoTime() - start) / 1e9,
                Long.parseLong(Files.readString(memory).strip()) * 1024 / 1_000_000);
    }
}
