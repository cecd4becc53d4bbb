package io.kerf.cli;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;

/** The subcommands. Only the one that is asked for is loaded, which keeps every start short. */
final class Commands {
    private record Known(String name, String className) {
        Class<?> type() {
            try {
                return Class.forName("io.kerf.cli." + className, false, Commands.class.getClassLoader());
            } catch (ClassNotFoundException e) {
                throw new IllegalStateException(e);
            }
        }
    }

    private static final List<Known> ALL = List.of(
            new Known("init", "backup.InitCommand"),
            new Known("backup", "backup.BackupCommand"),
            new Known("snapshots", "backup.SnapshotsCommand"),
            new Known("ls", "backup.LsCommand"),
            new Known("cat", "backup.CatCommand"),
            new Known("diff", "backup.DiffCommand"),
            new Known("restore", "backup.RestoreCommand"),
            new Known("stats", "backup.StatsCommand"),
            new Known("check", "backup.CheckCommand"),
            new Known("forget", "backup.ForgetCommand"),
            new Known("prune", "backup.PruneCommand"),
            new Known("repair", "backup.RepairCommand"),
            new Known("copy", "backup.CopyCommand"),
            new Known("key", "backup.KeyCommand"),
            new Known("serve", "server.ServeCommand"),
            new Known("keymanager", "server.KeyManagerCommand"),
            new Known("user", "server.UserCommand"),
            new Known("migrate", "server.MigrateCommand"),
            new Known("attest", "attest.AttestCommand"),
            new Known("chunk", "chunk.ChunkCommand"),
            new Known("analyze", "chunk.AnalyzeCommand"),
            new Known("faas", "faas.FaasCommand"));

    private static final Set<String> REPOSITORY_OPTIONS = Set.of("-r", "--repo", "--password-file");

    private Commands() {}

    static void addAll(CommandLine parser) {
        ALL.forEach(command -> parser.addSubcommand(command.name, command.type()));
    }

    /** Adds the command that the arguments name; or, if they name none, each one's name and summary. */
    static void addFor(CommandLine parser, List<String> arguments) {
        Known named = namedIn(arguments);
        if (named != null) {
            parser.addSubcommand(named.name, named.type());
            return;
        }
        for (Known command : ALL) {
            CommandSpec summary = CommandSpec.create();
            summary.usageMessage()
                    .description(command.type().getAnnotation(Command.class).description());
            parser.addSubcommand(command.name, summary);
        }
    }

    /** Lets the repository's options stand before the command, and "help" and "version" mean those options. */
    static List<String> commandFirst(List<String> arguments) {
        var reordered = new ArrayList<>(arguments);
        if (!reordered.isEmpty() && reordered.getFirst().equals("help")) {
            reordered.removeFirst();
            reordered.add("--help");
        }
        if (reordered.equals(List.of("version"))) {
            return List.of("--version");
        }
        int command = 0;
        while (command < reordered.size()
                && REPOSITORY_OPTIONS.contains(reordered.get(command).split("=", 2)[0])) {
            command += reordered.get(command).contains("=") ? 1 : 2;
        }
        if (command > 0 && command < reordered.size()) {
            int words = reordered.get(command).equals("key") ? 2 : 1;
            Collections.rotate(reordered.subList(0, Math.min(command + words, reordered.size())), -command);
        }
        return reordered;
    }

    /** Only the first argument that is no option can be a command. */
    private static @Nullable Known namedIn(List<String> arguments) {
        String word = arguments.stream()
                .filter(argument -> !argument.startsWith("-"))
                .findFirst()
                .orElse("");
        return ALL.stream()
                .filter(command -> command.name.equals(word))
                .findFirst()
                .orElse(null);
    }
}
