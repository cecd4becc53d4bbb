package io.kerf.bench.server;

import static io.kerf.bench.server.ServerBench.report;

import io.kerf.bench.server.Site.Daemon;
import io.kerf.bench.server.Site.User;
import io.kerf.keys.KeyFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Whole backups and restores of the source trees. Each timed first backup has a domain of its own. */
record TreeBench(Path corpus, int rounds) {
    private static final KeyFile.Cost COST = KeyFile.Cost.DEFAULT;

    void space(Site site) throws IOException {
        for (boolean proofs : new boolean[] {true, false}) {
            Daemon server = site.serve("skip_shared_uploads = " + proofs);
            try (var wire = new Wire(server.address(), Duration.ZERO)) {
                long firstDisk = 0;
                long firstSent = 0;
                // The second backup of v1 stores no chunk, so the user with v2 meets only the first user's.
                for (String tree : List.of("v1", "v1", "v2")) {
                    User user = site.enrol(server, wire.address(), "default", COST);
                    long before = server.diskBytes();
                    wire.sent.reset();
                    backUp(user, tree);
                    long disk = server.diskBytes() - before;
                    long sent = wire.sent.sum();
                    String who = firstDisk == 0 ? "first" : "another";
                    firstDisk = firstDisk == 0 ? disk : firstDisk;
                    firstSent = firstSent == 0 ? sent : firstSent;
                    report(
                            "proofs %-5s %7s user, %s: adds %6.1f MB (%5.1f%%), sends %6.1f MB (%5.1f%%)%s",
                            proofs,
                            who,
                            tree,
                            disk / 1e6,
                            100.0 * disk / firstDisk,
                            sent / 1e6,
                            100.0 * sent / firstSent,
                            who.equals("another") && tree.equals("v1")
                                    ? " (target: under 5%" + (proofs ? " each)" : " added)")
                                    : "");
                }
            }
        }
    }

    void speed(Site site) throws IOException {
        Daemon server = site.serve("");
        warmUp(site.enrol(server, "warm"));
        double[] local = new double[rounds];
        double[] remote = new double[rounds];
        for (int round = 0; round < rounds; round++) {
            local[round] = backUp(site.localUser(), "v1");
            User user = site.enrol(server, server.address(), "d" + round, COST);
            double cpu = server.cpuSeconds();
            remote[round] = backUp(user, "v1");
            report(
                    "local %.2f s, remote %.2f s (server CPU %.2f s)",
                    local[round], remote[round], server.cpuSeconds() - cpu);
        }
        report(
                "first backup, medians: remote runs at %.0f%% of the local speed (target: 70%%)",
                100 * median(local) / median(remote));
    }

    void latency(Site site) throws IOException {
        Daemon server = site.serve("");
        // The first backup warms the server up, which must favour neither side.
        backUp(site.enrol(server, "warm"), "v1");
        double[][] backups = new double[2][rounds];
        double[][] restores = new double[2][rounds];
        for (int round = 0; round < rounds; round++) {
            for (int far = 0; far < 2; far++) {
                try (var wire = new Wire(server.address(), Duration.ofMillis(50L * far))) {
                    User user = site.enrol(server, wire.address(), "d" + round + far, COST);
                    backups[far][round] = backUp(user, "v1");
                    settle();
                    restores[far][round] = user.time(user.home(), "restore", "latest", "--target", "restored");
                    report(
                            "%2d ms: backup %.2f s, restore %.2f s",
                            50 * far, backups[far][round], restores[far][round]);
                }
            }
        }
        report(
                "a 50 ms round trip, medians: backup %+.0f%%, restore %+.0f%% (target: under 30%% each)",
                100 * (median(backups[1]) / median(backups[0]) - 1),
                100 * (median(restores[1]) / median(restores[0]) - 1));
    }

    /** Leaves out of the times the launcher's one-time preparation, and the first reading of the tree. */
    private void warmUp(User user) throws IOException {
        user.time(corpus, "snapshots");
        try (Stream<Path> paths = Files.walk(corpus.resolve("v1"))) {
            for (Path file : paths.filter(Files::isRegularFile).toList()) {
                Files.readAllBytes(file);
            }
        }
    }

    private double backUp(User user, String tree) throws IOException {
        settle();
        return user.time(corpus, "backup", tree);
    }

    /** Keeps one run's unwritten files from slowing the next. */
    private static void settle() throws IOException {
        new ProcessBuilder("sync").start().onExit().join();
    }

    private static double median(double[] values) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }
}
