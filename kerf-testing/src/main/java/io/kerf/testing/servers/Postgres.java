package io.kerf.testing.servers;

import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A PostgreSQL cluster of its own in a temporary folder. PostgreSQL refuses root, who runs it as nobody. */
public final class Postgres implements AutoCloseable {
    private static final String PASSWORD = "open-sesame";
    private static final boolean IS_ROOT = "root".equals(System.getProperty("user.name"));
    private static @Nullable Postgres shared;

    private final Path programs = findPrograms();
    private final Path folder = Files.createTempDirectory("kerf-postgres");
    private final int port = Processes.freePort();
    private final List<String> settings;
    private final AtomicInteger databases = new AtomicInteger();
    private Process process;

    /** Each setting is like {@code shared_buffers=1GB}. */
    public Postgres(String... settings) throws IOException {
        this.settings = List.of(settings);
        Files.writeString(folder.resolve("password"), PASSWORD);
        if (IS_ROOT) {
            Shell.run(folder, "chown -R nobody .");
        }
        Shell.run(
                folder,
                "\"$@\"",
                command(
                                "initdb",
                                "-D",
                                "data",
                                "-U",
                                "kerf",
                                "--pwfile=password",
                                "--auth=scram-sha-256",
                                "--locale=C",
                                "--encoding=UTF8",
                                "--no-sync")
                        .toArray());
        process = launch();
    }

    /** One for all the tests of this JVM. It does not sync, which only the loss of the machine would show. */
    public static synchronized Postgres shared() throws IOException {
        if (shared == null) {
            shared = new Postgres("fsync=off", "deadlock_timeout=100ms");
            Runtime.getRuntime().addShutdownHook(new Thread(shared::close));
        }
        return shared;
    }

    /** The JDBC URL, with user and password, of a new empty database. */
    public String newDatabase() throws IOException {
        String name = "store" + databases.incrementAndGet();
        execute(urlOf("postgres"), "CREATE DATABASE " + name);
        return urlOf(name);
    }

    /** Runs SQL, and returns the first value of its result, or 0 if it has none. */
    public static long execute(String url, String sql) throws IOException {
        try (var connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement()) {
            if (!statement.execute(sql)) {
                return 0;
            }
            try (ResultSet rows = statement.getResultSet()) {
                return rows.next() ? rows.getLong(1) : 0;
            }
        } catch (SQLException failure) {
            throw new IOException(failure);
        }
    }

    /** Stops with no checkpoint, so that the next start must recover from the log. */
    public void crash() {
        if (process.isAlive()) {
            Shell.run(folder, "kill -QUIT \"$1\"", process.pid());
            process.onExit().join();
        }
    }

    public void start() throws IOException {
        process = launch();
    }

    @Override
    public void close() {
        crash();
        Processes.deleteFolder(folder);
    }

    private String urlOf(String database) {
        return "jdbc:postgresql://127.0.0.1:" + port + "/" + database + "?user=kerf&password=" + PASSWORD;
    }

    private Process launch() throws IOException {
        List<String> line = command("postgres", "-D", "data", "-h", "127.0.0.1", "-p", "" + port, "-k", "");
        settings.forEach(setting -> line.addAll(List.of("-c", setting)));
        return Processes.start(
                new ProcessBuilder(line).directory(folder.toFile()),
                folder.resolve("log"),
                "ready to accept connections");
    }

    private List<String> command(String program, String... arguments) {
        var line = new ArrayList<String>(
                IS_ROOT ? List.of("setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups") : List.of());
        line.add(programs.resolve(program).toString());
        line.addAll(List.of(arguments));
        return line;
    }

    /** Debian keeps them off the PATH. */
    private static Path findPrograms() {
        File[] versions = Objects.requireNonNullElse(new File("/usr/lib/postgresql").listFiles(), new File[0]);
        Optional<Path> found = Stream.concat(
                        Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
                                .map(Path::of),
                        Stream.of(versions)
                                .sorted(Comparator.reverseOrder())
                                .map(version -> version.toPath().resolve("bin")))
                .filter(place -> Files.isExecutable(place.resolve("initdb")))
                .findFirst();
        Needs.that(found.isPresent(), "needs PostgreSQL's initdb and postgres");
        return found.orElseThrow();
    }
}
