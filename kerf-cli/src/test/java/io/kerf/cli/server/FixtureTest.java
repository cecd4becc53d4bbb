package io.kerf.cli.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Cli;
import io.kerf.testing.Needs;
import io.kerf.testing.Shell;
import io.kerf.testing.servers.KerfProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What a release stored opens whole in every later one. If this fails, write a migration; never record again. */
@ParameterizedClass
@ValueSource(strings = "1.0.0")
class FixtureTest {
    private static final Path FIXTURES = Path.of(System.getProperty("kerf.root"), "kerf-cli/src/test/fixtures");

    @Parameter
    String version;

    @TempDir
    Path folder;

    @BeforeEach
    void unpack() {
        Shell.run(folder, "tar xzpf \"$1\" --no-same-owner", FIXTURES.resolve(version + ".tar.gz"));
    }

    @Test
    void aRepositoryRestoresAndTakesMore() throws IOException {
        Map<String, String> local = environment("local", folder.resolve("repository"));
        assertThat(Cli.run(local, "stats", "--json")
                        .json()
                        .get("savedByPatches")
                        .asLong())
                .isPositive();
        assertRestores("local", local, 3);
        assertTakesMore(local);
    }

    @Test
    void parityAndMarkersMendARepository() throws IOException {
        Map<String, String> local = environment("local", folder.resolve("repository"));
        Shell.run(folder, """
                rm repository/catalog*
                printf damage | dd of="$(ls -S repository/packs/* | sed -n 1p)" bs=1 seek=5000 conv=notrunc
                """);
        Cli.run(local, "repair").succeeded();
        assertRestores("local", local, 3);
    }

    @Test
    void aServerKnowsItsUsersAndTheirSnapshots() throws IOException {
        try (var server = new Daemon("serve", folder.resolve("server"))) {
            for (String user : List.of("first", "second")) {
                Shell.run(
                        folder.resolve(user + "/.config/kerf/servers"),
                        "mv *.pem moved && mv moved \"127.0.0.1_$1.pem\"",
                        server.address.toUrl().replaceAll(".*:", ""));
                assertRestores(user, environment(user, server.address.toUrl()), 2);
                assertTakesMore(environment(user, server.address.toUrl()));
            }
        }
    }

    @Test
    void aPlatformKnowsItsActions() throws IOException {
        Needs.program("python3");
        Path faas = folder.resolve("faas");
        List<String> up =
                List.of("faas", "up", "--dir", faas.toString(), "--listen", "127.0.0.1:0", "--isolation", "none");
        try (var platform = new KerfProcess(folder.resolve("faas.log"), "Listening on", List.of(), up)) {
            assertThat(Cli.run(Map.of(), "faas", "invoke", "add", "{\"b\": 2}", "--dir", faas)
                            .out())
                    .isEqualTo("{\"sum\":42}\n");
            // Closing would kill it, which leaves it no time to end its sandboxes.
            platform.process().destroy();
            platform.process().onExit().join();
        }
    }

    private Map<String, String> environment(String user, Object repository) {
        return Map.of(
                "HOME",
                folder.resolve(user).toString(),
                "KERF_REPO",
                repository.toString(),
                "KERF_PASSWORD",
                "correct horse");
    }

    private void assertRestores(String user, Map<String, String> environment, int snapshots) throws IOException {
        Needs.program("getfattr");
        Cli.run(environment, "check", "--read-data").succeeded();
        try (Stream<Path> all = Files.list(folder.resolve("expected"))) {
            List<Path> expected = all.filter(
                            file -> file.getFileName().toString().startsWith(user + "-"))
                    .toList();
            assertThat(expected).hasSize(snapshots);
            for (Path description : expected) {
                String id = description.getFileName().toString().substring(user.length() + 1);
                Path target = folder.resolve("restored");
                Cli.run(environment, "restore", id, "--target", target).succeeded();
                assertThat(Shell.run(target.resolve("tree"), "\"$1\"", FIXTURES.resolve("describe")))
                        .isEqualTo(Files.readString(description));
                assertThat(Shell.run(target, "getfattr --only-values -n user.colour tree/large"))
                        .isEqualTo("green");
                // Java cannot name all of these files.
                Shell.run(folder, "rm -r restored");
            }
        }
    }

    /** The same content must still get the same cuts and keys, or an upgrade would store everything again. */
    private void assertTakesMore(Map<String, String> environment) throws IOException {
        Shell.run(folder, "seq 1 3 120000 >again");
        Cli.Run backup = Cli.run(environment, "backup", folder.resolve("again"), "--json")
                .succeeded();
        assertThat(backup.json().get("storedBytes").asLong()).isBetween(1L, 3000L);
        Cli.run(environment, "prune").succeeded();
        Cli.run(environment, "check", "--read-data").succeeded();
    }
}
