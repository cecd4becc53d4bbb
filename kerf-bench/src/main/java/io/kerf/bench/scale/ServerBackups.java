package io.kerf.bench.scale;

import static io.kerf.bench.scale.ScaleBench.median;
import static io.kerf.bench.scale.ScaleBench.report;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.bench.Launcher;
import io.kerf.testing.Shell;
import io.kerf.testing.servers.Postgres;
import io.kerf.testing.servers.S3Proxy;
import io.kerf.testing.servers.S3Relay;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** First backups of one tree through the real launcher, each to a server and a store that are new. */
final class ServerBackups implements AutoCloseable {

    private final Path tree;
    private final Path scratch = Files.createTempDirectory("kerf-scale-bench");
    private final Postgres postgres = new Postgres();
    private final S3Proxy s3 = new S3Proxy();
    private boolean isWarm;

    ServerBackups(Path tree) throws IOException {
        this.tree = tree;
    }

    /** The two kinds take turns. Unless an earlier part has warmed the page cache and S3Proxy, one round does that first. */
    void speed(int rounds) throws IOException {
        var embedded = new ArrayList<Double>();
        var shared = new ArrayList<Double>();
        for (int round = isWarm ? 1 : 0; round <= rounds; round++) {
            double local = firstBackup();
            double remote = firstBackup("--storage", s3.newAddress(), "--catalog", postgres.newDatabase());
            report("round %d: embedded %.2f s, S3 and PostgreSQL %.2f s", round, local, remote);
            if (round > 0) {
                embedded.add(local);
                shared.add(remote);
            }
        }
        report(
                "medians: %.2f s and %.2f s, so %.0f%% of the embedded server's speed (target: 60%%)",
                median(embedded), median(shared), 100 * median(embedded) / median(shared));
    }

    void requests() throws IOException {
        String storage = s3.newAddress();
        String catalog = postgres.newDatabase();
        try (var relay = new S3Relay(s3)) {
            var user = new User(relay.environment());
            try (var _ = user.enrolAtNewServer("--storage", storage, "--catalog", catalog)) {
                long log = Postgres.execute(catalog, "SELECT pg_current_wal_lsn() - '0/0'");
                countRequests("server", user, relay);
                long objects = Postgres.execute(catalog, "SELECT count(*) FROM kerf.objects");
                long bytes = Postgres.execute(catalog, "SELECT sum(size) FROM kerf.packs");
                report(
                        "%,d objects and %,d references in %,d packs: %,d bytes of pack and %,d of write-ahead log for each object",
                        objects,
                        Postgres.execute(catalog, "SELECT count(*) FROM kerf.edges"),
                        Postgres.execute(catalog, "SELECT count(*) FROM kerf.packs"),
                        bytes / objects,
                        (Postgres.execute(catalog, "SELECT pg_current_wal_lsn() - '0/0'") - log) / objects);
                LookupBench.reportSizes(catalog);
            }
            var alone = new User(relay.environment());
            alone.environment.put("KERF_REPO", s3.newAddress());
            alone.run("init");
            countRequests("no server", alone, relay);
            isWarm = true;
        }
    }

    @Override
    public void close() {
        s3.close();
        postgres.close();
        Shell.run(scratch.resolve(".."), "rm -rf -- \"$1\"", scratch);
    }

    private void countRequests(String kind, User user, S3Relay relay) throws IOException {
        relay.takeRequests();
        user.run("backup", ".");
        Map<String, Long> first = tally(relay);
        report("%s, first backup: %s", kind, first);
        user.run("backup", ".");
        report("%s, unchanged backup: %s", kind, tally(relay));
        user.run("restore", "latest", "--target", user.home.resolve("restored").toString());
        Map<String, Long> restore = tally(relay);
        report(
                "%s, restore: %s, which is %.2f requests a pack (target: about 1)",
                kind, restore, (double) restore.getOrDefault("GET pack", 0L) / first.getOrDefault("PUT pack", 1L));
    }

    private static Map<String, Long> tally(S3Relay relay) {
        return relay.takeRequests().stream()
                .map(request -> request.split(" ", 2)[0] + (request.contains("/packs/") ? " pack" : " other"))
                .collect(Collectors.groupingBy(kind -> kind, TreeMap::new, Collectors.counting()));
    }

    private double firstBackup(String... flags) throws IOException {
        var user = new User(s3.environment());
        try (var _ = user.enrolAtNewServer(flags)) {
            long start = System.nanoTime();
            user.run("backup", ".");
            return (System.nanoTime() - start) / 1e9;
        }
    }

    /** A machine with nothing cached. */
    private final class User {
        final Path home = Files.createTempDirectory(scratch, "user");
        final Map<String, String> environment;

        User(Map<String, String> access) throws IOException {
            environment = new HashMap<>(access);
            environment.putAll(Map.of(
                    "XDG_CONFIG_HOME",
                    home + "/config",
                    "XDG_CACHE_HOME",
                    home + "/cache",
                    "KERF_PASSWORD",
                    "benchmark"));
        }

        /** Closing the result stops the server. */
        Closeable enrolAtNewServer(String... flags) throws IOException {
            String folder = home + "/server";
            Process server = start(
                    Stream.concat(Stream.of("serve", "--dir", folder, "--listen", "127.0.0.1:0"), Stream.of(flags)));
            Closeable stop = () -> {
                server.destroy();
                server.onExit().join();
            };
            try {
                String line = Objects.requireNonNullElse(server.inputReader().readLine(), "");
                if (!line.startsWith("Listening on ")) {
                    throw failure();
                }
                environment.put("KERF_REPO", line.substring("Listening on ".length()));
                run("init", "--invite", run("user", "add", "user", "--dir", folder));
                return stop;
            } catch (IOException failure) {
                stop.close();
                throw failure;
            }
        }

        String run(String... arguments) throws IOException {
            Process process = start(Stream.of(arguments));
            String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
            if (process.onExit().join().exitValue() != 0) {
                throw failure();
            }
            return output;
        }

        private IOException failure() throws IOException {
            return new IOException(Files.readString(home.resolve("errors")));
        }

        private Process start(Stream<String> arguments) throws IOException {
            var builder = Launcher.command(arguments.toList())
                    .directory(tree.toFile())
                    .redirectError(ProcessBuilder.Redirect.appendTo(
                            home.resolve("errors").toFile()));
            builder.environment().putAll(environment);
            return builder.start();
        }
    }
}
