package io.kerf.cli;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import picocli.CommandLine;

/** The subcommands. Only the one that is asked for is loaded, which keeps every start short. */
final class Commands {
    private record Known(String name, String className) {}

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

    static void addTo(CommandLine parser, List<String> arguments) {
        String first = arguments.isEmpty() ? "" : arguments.getFirst();
        boolean isKnown = ALL.stream().anyMatch(command -> command.name.equals(first));
        for (Known command : ALL) {
            if (!isKnown || command.name.equals(first)) {
                try {
                    parser.addSubcommand(command.name, Class.forName("io.kerf.cli." + command.className));
                } catch (ClassNotFoundException e) {
                    throw new IllegalStateException(e);
                }
            }
        }
    }

    /** Lets the repository's options stand before the command, and "help COMMAND" mean "COMMAND --help". */
    static List<String> commandFirst(List<String> arguments) {
        var reordered = new ArrayList<>(arguments);
        if (!reordered.isEmpty() && reordered.getFirst().equals("help")) {
            reordered.removeFirst();
            reordered.add("--help");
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
}
