package io.kerf.bench.files;

import static io.kerf.bench.files.Machine.median;
import static io.kerf.bench.files.Machine.print;

import io.kerf.bench.Launcher;
import io.kerf.bench.files.Tool.Cost;
import io.kerf.bench.files.Tool.Kind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * {@code BackupBench CORPUS [PART…]}, run in the checkout. The corpus holds the trees v1 to v3 and their tars. The
 * properties kerf.rounds, kerf.tools and kerf.launcher change the number of rounds, the programs, and Kerf's path.
 */
public final class BackupBench {
    private static final List<String> PARTS =
            List.of("speed", "trees", "tars", "database", "random", "memory", "start", "catalog");
    private static final int ROUNDS = Integer.getInteger("kerf.rounds", 3);

    private final Path corpus;
    private final Path scratch;
    private final Tool kerf;
    private final List<Tool> tools;
    private int restores;

    private BackupBench(Path corpus, Path scratch) {
        Path launcher = Launcher.PATH;
        this.corpus = corpus;
        this.scratch = scratch;
        this.tools = Arrays.stream(
                        System.getProperty("kerf.tools", "kerf,restic,borg").split(","))
                .map(name -> new Tool(Kind.valueOf(name.toUpperCase(Locale.ROOT)), scratch, launcher))
                .toList();
        this.kerf = new Tool(Kind.KERF, scratch, launcher);
    }

    public static void main(String[] args) throws IOException {
        List<String> parts = args.length > 1 ? List.of(args).subList(1, args.length) : PARTS;
        if (args.length == 0 || !PARTS.containsAll(parts)) {
            System.err.println("usage: bench backup CORPUS [" + String.join("|", PARTS) + "]...");
            System.exit(2);
        }
        Path corpus = Path.of(args[0]).toRealPath();
        var bench = new BackupBench(corpus, Files.createTempDirectory(corpus, "scratch"));
        try {
            for (String part : parts) {
                print("%n== %s", part);
                bench.run(part);
            }
        } finally {
            Machine.delete(bench.scratch);
        }
    }

    private void run(String part) throws IOException {
        switch (part) {
            case "speed" -> speed();
            case "trees" -> series(List.of(corpus.resolve("v1"), corpus.resolve("v2"), corpus.resolve("v3")));
            case "tars" ->
                series(List.of(corpus.resolve("v1.tar"), corpus.resolve("v2.tar"), corpus.resolve("v3.tar")));
            case "database" -> series(Samples.databaseVersions(scratch));
            case "random" -> incompressible();
            case "memory" -> memory();
            case "start" -> start();
            default -> new CatalogBench(kerf, corpus.resolve("v1/kernel")).run();
        }
    }

    /** The tools take turns within each round, so that a slow minute hits them alike. */
    private void speed() throws IOException {
        Path tree = corpus.resolve("v1");
        var seconds = new TreeMap<String, List<Double>>();
        for (int round = 0; round < ROUNDS; round++) {
            for (Tool tool : tools) {
                tool.reset();
                Machine.warm(tree);
                List<Cost> costs = List.of(tool.backup(tree), tool.backup(tree), restore(tool));
                print(
                        "%-7s first %s, unchanged %s, restore %s",
                        tool.name(), show(costs.get(0)), show(costs.get(1)), show(costs.get(2)));
                for (int step = 0; step < costs.size(); step++) {
                    seconds.computeIfAbsent(tool.name() + step, _ -> new ArrayList<>())
                            .add(costs.get(step).seconds());
                }
            }
        }
        for (Tool tool : tools) {
            var line = new StringBuilder();
            for (int step = 0; step < 3; step++) {
                double own = medianOf(seconds, tool.name() + step);
                line.append(String.format(
                        Locale.ROOT,
                        "  %.2f s (%.2f x)",
                        own,
                        own / medianOf(seconds, tools.getFirst().name() + step)));
            }
            print("median %-7s%s", tool.name(), line);
        }
    }

    private void series(List<Path> versions) throws IOException {
        for (Tool tool : tools) {
            tool.reset();
            var line = new StringBuilder();
            long before = 0;
            for (Path version : versions) {
                Machine.warm(version);
                Cost cost = tool.backup(version);
                line.append(String.format(
                        Locale.ROOT, " +%.1f MB in %s;", (tool.storedBytes() - before) / 1e6, show(cost)));
                before = tool.storedBytes();
            }
            print("%-7s%s", tool.name(), line);
        }
        restoresInTurn(Files.isRegularFile(versions.getLast()));
    }

    /**
     * A virtual machine pays seconds for page cache that it has not used lately, which would fall on whichever tool
     * came at the wrong time. So a single large file is deleted again, and every restore finds the same memory free.
     */
    private void restoresInTurn(boolean singleFile) throws IOException {
        var seconds = new TreeMap<String, List<Double>>();
        for (int round = 0; round < ROUNDS; round++) {
            for (Tool tool : tools) {
                Cost cost = restore(tool);
                print("%-7s restore %s", tool.name(), show(cost));
                seconds.computeIfAbsent(tool.name(), _ -> new ArrayList<>()).add(cost.seconds());
                if (singleFile) {
                    Machine.delete(lastTarget());
                }
            }
        }
        seconds.forEach((tool, all) -> print("median %-7s restore %.2f s", tool, median(all)));
    }

    /** New random data in the place of other random data, so that the search for bases runs in full and finds none. */
    private void incompressible() throws IOException {
        Path file = scratch.resolve("random");
        var seconds = new TreeMap<String, List<Double>>();
        kerf.reset();
        kerf.backup(Samples.random(file, 0));
        for (int run = 1; run <= 2 * ROUNDS; run++) {
            // On, off, off, on, so that a drift in the machine's speed cancels.
            boolean patches = run % 4 < 2;
            Samples.random(file, run);
            Cost cost = patches ? kerf.backup(file) : kerf.backup(file, "--no-patch");
            seconds.computeIfAbsent(patches ? "on" : "off", _ -> new ArrayList<>())
                    .add(cost.seconds());
            print("patches %s: %s", patches ? "on" : "off", show(cost));
        }
        print("slower by %.1f%% at the median", 100 * (medianOf(seconds, "on") / medianOf(seconds, "off") - 1));
    }

    private void memory() throws IOException {
        for (Path tree : List.of(corpus.resolve("v1"), Samples.tenTimesTheFiles(corpus.resolve("v1"), scratch))) {
            kerf.reset();
            print(
                    "%s: first %s, unchanged %s, restore %s",
                    tree.getFileName(), show(kerf.backup(tree)), show(kerf.backup(tree)), show(restore(kerf)));
        }
    }

    private void start() throws IOException {
        for (Tool tool : tools) {
            tool.reset();
            tool.backup(corpus.resolve("v1/init"));
            for (String command : List.of("--help", tool.kind == Kind.BORG ? "list" : "snapshots")) {
                var seconds = new ArrayList<Double>();
                for (int run = 0; run < 7; run++) {
                    seconds.add(tool.run(scratch, List.of(command)).seconds());
                }
                print("%-7s%s %.2f s", tool.name(), command, median(seconds));
            }
        }
    }

    /** Targets stay until the end: ext4 is slow to reuse inodes that were freed moments ago. */
    private Cost restore(Tool tool) throws IOException {
        Machine.warm(tool.repository());
        restores++;
        return tool.restoreLatest(lastTarget());
    }

    private Path lastTarget() {
        return scratch.resolve("restored" + restores);
    }

    private static double medianOf(Map<String, List<Double>> seconds, String key) {
        return median(seconds.getOrDefault(key, List.of()));
    }

    static String show(Cost cost) {
        return String.format(Locale.ROOT, "%.2f s, %d MB", cost.seconds(), cost.peakMegabytes());
    }
}
