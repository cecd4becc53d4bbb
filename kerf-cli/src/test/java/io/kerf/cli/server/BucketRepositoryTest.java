package io.kerf.cli.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.cli.Cli;
import io.kerf.testing.Shell;
import io.kerf.testing.servers.S3Proxy;
import io.kerf.testing.servers.S3Relay;
import io.kerf.testing.servers.S3Relay.Fate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** One user and a bucket, with no server. */
@Timeout(300)
class BucketRepositoryTest {
    @TempDir
    Path folder;

    private S3Relay relay;
    private String address;

    @BeforeEach
    void prepare() throws IOException {
        relay = new S3Relay(S3Proxy.shared());
        address = S3Proxy.shared().newAddress();
    }

    @AfterEach
    void stop() throws IOException {
        relay.close();
    }

    @Test
    void anotherMachineRestoresWithAboutOneRequestForEachPack() throws IOException {
        run("laptop", "snapshots").failsWith("no repository");
        run("laptop", "init", "--pack-size", "1MiB").ok();
        run("laptop", "init").failsWith("already");
        byte[] content = Client.data(1, 16 << 20);
        Path file = Files.write(folder.resolve("file"), content);
        run("laptop", "backup", file).ok();
        long packs =
                S3Proxy.shared().folderOf(address).resolve("packs").toFile().list().length;

        relay.takeRequests();
        run("desktop", "restore", "latest", "--target", folder.resolve("out")).ok();
        assertThat(Path.of(folder + "/out" + file)).hasBinaryContent(content);
        List<String> requests = relay.takeRequests();
        assertThat(requests).allMatch(request -> request.startsWith("GET"));
        assertThat(requests.stream()
                        .filter(request -> request.contains("/packs/"))
                        .count())
                .isBetween(packs, packs * 3 / 2);

        Shell.run(S3Proxy.shared().folderOf(address), "rm -r catalog config");
        run("desktop", "snapshots").failsWith("kerf repair");
        assertThat(run("desktop", "repair").ok()).startsWith("Rebuilt the catalog");
        run("laptop", "check", "--read-data").ok();
        run("laptop", "forget", "latest").ok();
        run("laptop", "prune").ok();
        assertThat(S3Proxy.shared().folderOf(address).resolve("packs").toFile().list())
                .isNullOrEmpty();
    }

    @Test
    void aKilledWriterBlocksOtherMachinesUntilOneTakesOver() throws Exception {
        run("laptop", "init").ok();
        Path file = Files.write(folder.resolve("file"), Client.data(1, 100_000));
        var uploading = new CountDownLatch(1);
        relay.decide(request -> {
            if (request.startsWith("PUT") && request.contains("/packs/")) {
                uploading.countDown();
                return Fate.DROP;
            }
            return Fate.PASS;
        });
        ProcessBuilder command = Daemon.java(List.of("-Djava.io.tmpdir=" + folder), List.of("backup", file.toString()));
        command.environment().putAll(environment("laptop"));
        Process writer = command.start();
        try {
            assertThat(uploading.await(2, TimeUnit.MINUTES)).isTrue();
            run("laptop", "prune").failsWith("another kerf process of this machine");
            run("desktop", "snapshots").ok();
        } finally {
            writer.destroyForcibly().waitFor();
        }
        relay.next();
        run("desktop", "backup", file).failsWith("one writer at a time");
        Path config = Files.writeString(S3Proxy.shared().folderOf(address).resolve("config"), "damaged");
        run("desktop", "repair").failsWith("one writer at a time");
        assertThat(config).hasContent("damaged");
        run("desktop", "repair", "--take-over").ok();
        run("desktop", "backup", file).ok();
        run("laptop", "check", "--read-data").ok();
    }

    @Test
    void commandsOnAFolderLoadNeitherTheSdkNorTheDriver() throws Exception {
        Path file = Files.write(folder.resolve("file"), new byte[10]);
        String repository = folder.resolve("repository").toString();
        run("laptop", "init", "--repo", repository).ok();
        Path log = folder.resolve("classes");
        ProcessBuilder command = Daemon.java(
                List.of("-Xlog:class+load:file=" + log), List.of("backup", "--repo", repository, file.toString()));
        command.environment().putAll(environment("laptop"));
        assertThat(command.start().waitFor()).isZero();
        assertThat(Files.readAllLines(log))
                .anyMatch(line -> line.contains("io.kerf.store.local.PackStore "))
                .noneMatch(Pattern.compile(" (software\\.amazon|org\\.postgresql|com\\.zaxxer)\\.")
                        .asPredicate());
    }

    private Map<String, String> environment(String machine) {
        var environment = new HashMap<>(relay.environment());
        environment.putAll(Map.of("KERF_REPO", address, "KERF_PASSWORD", Client.PASSWORD));
        for (String name : List.of("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME")) {
            environment.put(name, folder.resolve(machine).toString());
        }
        return environment;
    }

    private Cli.Run run(String machine, Object... arguments) {
        return Cli.run(environment(machine), arguments);
    }
}
