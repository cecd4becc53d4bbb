package io.kerf.cli.backup;

import io.kerf.backup.Listener;
import io.kerf.backup.Patterns;
import io.kerf.backup.scan.FileSource;
import io.kerf.backup.scan.Filter;
import io.kerf.backup.scan.Selection;
import io.kerf.backup.scan.StreamSource;
import io.kerf.backup.write.Source;
import io.kerf.cli.Context;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileSystem;
import io.kerf.posix.Stat;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options that say what a backup saves. */
final class SourceOptions {
    /** A source that has been checked, and lacks only what is known once the repository is open. */
    interface Checked {
        Source with(List<Path> ownFolders, Listener listener);
    }

    @Parameters(paramLabel = "PATH", description = "Files and folders to save.")
    List<String> paths = new ArrayList<>();

    @Option(
            names = "--files-from",
            paramLabel = "FILE",
            description = "Also save the paths in this file, one per line; - reads standard input.")
    List<String> filesFrom = new ArrayList<>();

    @Option(
            names = {"-e", "--exclude"},
            paramLabel = "PATTERN",
            description = "Leave out what matches, such as '*.o', 'build/' or '/var/**/cache'.")
    List<String> excludes = new ArrayList<>();

    @Option(
            names = "--exclude-from",
            paramLabel = "FILE",
            description = "Read such patterns from a file, one per line; # starts a comment line.")
    List<String> excludeFrom = new ArrayList<>();

    @Option(
            names = {"-x", "--one-file-system"},
            description = "Do not go into other mounted file systems.")
    boolean oneFileSystem;

    @Option(names = "--stdin", description = "Save standard input as one file.")
    boolean stdin;

    @Option(
            names = "--command",
            arity = "0..1",
            paramLabel = "COMMAND",
            description =
                    "Save a command's output as one file, only if it exits with 0. Give one shell command, or -- and a program with its arguments.")
    @Nullable
    String command;

    @Option(
            names = "--stdin-name",
            paramLabel = "NAME",
            description =
                    "The name of that file. Give each stream its own, since forget judges them by name. Default: stdin.")
    @Nullable
    String streamName;

    Checked check(Context context) throws IOException {
        if (stdin || command != null) {
            return checkStream(context);
        }
        if (streamName != null) {
            throw new IllegalArgumentException("--stdin-name goes with --stdin or --command");
        }
        FileSystem fileSystem = FileSystem.local();
        var typed = new ArrayList<>(paths.stream().map(BytePath::of).toList());
        for (String list : filesFrom) {
            lines(list, context).forEach(line -> typed.add(asMeant(line, fileSystem)));
        }
        if (typed.isEmpty()) {
            throw new IllegalArgumentException(
                    "there is nothing to back up; name a file or folder, as in 'kerf backup DIR'");
        }
        Patterns excluded = excluded(context);
        var selection = new Selection(fileSystem, typed);
        return (ownFolders, listener) -> {
            List<Stat> own = ownFolders.stream()
                    .map(folder -> statOrNull(fileSystem, BytePath.of(folder.toString()), BytePath.DOT))
                    .filter(Objects::nonNull)
                    .toList();
            return new FileSource(selection, new Filter(excluded, oneFileSystem, own), listener);
        };
    }

    private Checked checkStream(Context context) {
        String line = Objects.requireNonNullElse(command, "");
        // After a bare --command, the paths are a program and its arguments.
        boolean namesPaths = !paths.isEmpty() && (stdin || !line.isEmpty());
        boolean namesLists = !filesFrom.isEmpty() || !excludes.isEmpty() || !excludeFrom.isEmpty();
        if (namesPaths || namesLists || (stdin && command != null)) {
            throw new IllegalArgumentException("a backup saves either paths, or --stdin, or --command");
        }
        List<String> words = line.isEmpty() ? paths : List.of(line);
        if (!stdin && words.isEmpty()) {
            throw new IllegalArgumentException("--command needs a command, as in --command 'pg_dump shop'");
        }
        StreamSource.Producer producer =
                stdin ? context::in : new CommandProducer(line.isEmpty() ? words : inShell(line), context);
        // Two commands, or one in two folders, are two series to forget, unless the user gives both one name.
        List<BytePath> origin = stdin || streamName != null
                ? List.of()
                : List.of(
                        BytePath.of(String.join(" ", words)),
                        BytePath.of("in " + Path.of("").toAbsolutePath()));
        var checked = new StreamSource(
                BytePath.of(Objects.requireNonNullElse(streamName, "stdin")),
                origin,
                producer,
                Machine.userId(),
                Machine.groupId(),
                Listener.SILENT);
        return (_, listener) ->
                new StreamSource(checked.name(), origin, producer, checked.user(), checked.group(), listener);
    }

    /** Without pipefail, "pg_dump | gzip" would succeed whatever became of the dump. Debian's sh lacks it. */
    private static List<String> inShell(String line) {
        // Under sshd, bash would run .bashrc, whose output would become part of the backup.
        return Files.isExecutable(Path.of("/bin/bash"))
                ? List.of("/bin/bash", "--norc", "-o", "pipefail", "-c", line)
                : List.of("sh", "-o", "pipefail", "-c", line);
    }

    private Patterns excluded(Context context) throws IOException {
        var patterns = new ArrayList<>(excludes);
        for (String list : excludeFrom) {
            lines(list, context).stream()
                    .map(String::strip)
                    .filter(line -> !line.startsWith("#"))
                    .forEach(patterns::add);
        }
        for (String pattern : patterns) {
            if (pattern.startsWith("!")) {
                throw new IllegalArgumentException("'" + pattern
                        + "' is an exception, and patterns can only exclude; write \\! for a name that begins so");
            }
        }
        return new Patterns(patterns);
    }

    /** Spaces around a line belong to the path only if a file of exactly that name exists. */
    private static BytePath asMeant(String line, FileSystem fileSystem) {
        BytePath exact = BytePath.of(line);
        boolean isExact = line.equals(line.strip()) || statOrNull(fileSystem, exact.parent(), exact.name()) != null;
        return isExact ? exact : BytePath.of(line.strip());
    }

    private static @Nullable Stat statOrNull(FileSystem fileSystem, BytePath folder, BytePath name) {
        try {
            return fileSystem.stat(folder, name);
        } catch (IOException absent) {
            return null;
        }
    }

    private static List<String> lines(String file, Context context) throws IOException {
        try (TextFile text =
                file.equals("-") ? TextFile.open(context.in(), "standard input") : TextFile.open(Path.of(file))) {
            return text.remainingLines().stream().map(TextFile.Line::text).toList();
        }
    }
}
