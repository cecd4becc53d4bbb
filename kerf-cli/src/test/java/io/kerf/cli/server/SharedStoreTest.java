package io.kerf.cli.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.cli.Cli;
import io.kerf.remote.server.ServerSettings;
import io.kerf.remote.server.StorageServer;
import io.kerf.remote.server.StoreHome;
import io.kerf.remote.settings.Settings;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.s3.S3Address;
import io.kerf.store.s3.S3BlobStore;
import io.kerf.testing.Shell;
import io.kerf.testing.servers.Postgres;
import io.kerf.testing.servers.S3Proxy;
import io.kerf.testing.servers.S3Relay;
import io.kerf.testing.servers.S3Relay.Fate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Real servers on S3Proxy and PostgreSQL. */
@Timeout(300)
class SharedStoreTest {
    private static final int CLIENTS = 8;

    @TempDir
    Path folder;

    private final List<Daemon> servers = new ArrayList<>();
    private S3Relay relay;
    private String storage;
    private String catalog;

    private record Acknowledged(Client client, String snapshot, byte[] content) {}

    private interface Fault {
        void strike() throws Exception;
    }

    @BeforeEach
    void prepare() throws IOException {
        relay = new S3Relay(S3Proxy.shared());
        storage = S3Proxy.shared().newAddress();
        catalog = Postgres.shared().newDatabase();
    }

    @AfterEach
    void stop() throws IOException {
        servers.forEach(Daemon::close);
        relay.close();
    }

    @Test
    void eightClientsOutlastAKilledServerARestartedDatabaseAndAnInterruptedBucket() throws Exception {
        Path first = Files.createDirectory(folder.resolve("first"));
        Files.writeString(first.resolve("server.toml"), "epoch_chain_length = 64\npack_size = \"128KiB\"\n");
        Daemon one = serve(first, "--storage", storage, "--catalog", catalog);
        Shell.run(folder, "cp -a first second");
        Daemon two = serve(folder.resolve("second"));
        assertThat(first.resolve("store")).doesNotExist();
        var clients = new ArrayList<Client>();
        for (int i = 0; i < CLIENTS; i++) {
            Client client = (i % 2 == 0 ? one : two).enrol("user" + i);
            client.environment.put("KERF_REPO", one.address.toUrl() + "," + two.address);
            clients.add(client);
        }

        var acknowledged = new ArrayList<>(backUpDuring(clients, 1, one::close));
        one.start();
        acknowledged.addAll(backUpDuring(clients, 2, () -> {
            Postgres.shared().crash();
            Postgres.shared().start();
        }));
        acknowledged.addAll(backUpDuring(clients, 3, () -> {
            var spoiled = new AtomicInteger();
            var fates = List.of(Fate.LOSE_REPLY, Fate.DROP, Fate.SLOW_DOWN);
            relay.decide(_ -> spoiled.get() < 30 ? fates.get(spoiled.getAndIncrement() % 3) : Fate.PASS);
        }));
        Acknowledged forgotten = acknowledged.removeFirst();
        forgotten.client.run("forget", forgotten.snapshot).ok();
        acknowledged.addAll(backUpDuring(
                clients.subList(1, CLIENTS),
                4,
                () -> forgotten.client.run("prune").ok()));

        Client unlucky = clients.getFirst();
        unlucky.environment.put("KERF_RETRY_FOR", "0s");
        Postgres.shared().crash();
        try {
            unlucky.backUp(new byte[1]).failsWith("is unavailable");
        } finally {
            Postgres.shared().start();
        }
        unlucky.environment.remove("KERF_RETRY_FOR");
        assertRestored(acknowledged);

        String users = two.user("list").ok();
        two.close();
        Postgres.execute(catalog, "DROP SCHEMA kerf CASCADE");
        two.user("list").failsWith("kerf repair --dir");
        assertThat(operate("repair", "--dir", two.folder).ok()).startsWith("Rebuilt the catalog");
        assertRestored(acknowledged.subList(0, CLIENTS));
        assertThat(two.user("list").ok().lines()).hasSameSizeAs(users.lines().toList());
        clients.get(1).run("check", "--read-data").ok();
        Acknowledged foreign = acknowledged.getLast();
        try (Store store = clients.getFirst().store()) {
            assertThat(store.read(List.of(ObjectId.fromHex(foreign.snapshot))))
                    .singleElement()
                    .isInstanceOf(Fetched.Failed.class);
        }
    }

    @Test
    void anEmbeddedServerMovesWithOneCommand() throws Exception {
        Daemon server = Daemon.server(folder, "pack_size = \"128KiB\"\n");
        servers.add(server);
        List<Client> clients = List.of(server.enrol("ann"), server.enrol("bob"));
        var acknowledged = new ArrayList<Acknowledged>();
        for (int i = 0; i < 3; i++) {
            acknowledged.add(backUp(clients.get(i % 2), Client.data(i / 2, 400_000)));
        }
        Object[] migrate = {"migrate", "--dir", server.folder, "--storage", storage, "--catalog", catalog};
        operate(migrate).failsWith("stop it first");
        server.stop();
        assertNoStart(server.folder, storage, catalog, "kerf migrate");

        Path pack = server.packs().getFirst();
        byte[] sound = Files.readAllBytes(pack);
        Files.write(pack, new byte[10]);
        operate(migrate).failsWith("the server stays as it was");
        operate("repair", "--repo", storage, "--catalog", catalog).failsWith("unfinished");
        Files.write(pack, sound);
        relay.takeRequests();
        assertThat(operate(migrate).ok()).startsWith("Moved 3 snapshots");
        assertThat(relay.takeRequests())
                .filteredOn(SharedStoreTest::isPackUpload)
                .hasSize(1);

        Shell.run(server.folder, "cp -a . ../old && mv ../old/store.moved ../old/store && rm -r store.moved");
        server.environment.putAll(relay.environment());
        try (var bucket = new S3BlobStore(S3Address.parse(storage), relay.environment(), Duration.ZERO)) {
            // As if the move had died at its last step. Were the mark to stay, a later move could empty the bucket.
            bucket.put("migrating", new byte[1]);
            server.start();
            assertThatThrownBy(() -> bucket.read("migrating")).isInstanceOf(NoSuchFileException.class);
        }
        acknowledged.add(backUp(clients.getFirst(), Client.data(9, 1000)));
        migrate[2] = folder.resolve("old");
        operate(migrate).failsWith("has been moved to");
        assertNoStart(folder.resolve("new"), storage, catalog, "another identity");
        assertNoStart(folder.resolve("new"), storage + "-2", catalog, "another store");
        assertNoStart(folder.resolve("new"), storage, "", "go together");
        operate("repair", "--repo", storage).failsWith("belongs to a server");
        assertRestored(acknowledged);
    }

    private Daemon serve(Path own, String... flags) throws IOException {
        servers.add(new Daemon("serve", own, relay.environment(), flags));
        return servers.getLast();
    }

    /** Not through the command, which would take over this process's signals. */
    private void assertNoStart(Path own, String bucket, String database, String words) throws IOException {
        Settings settings = ServerSettings.in(own)
                .with(ServerSettings.STORAGE, bucket)
                .with(ServerSettings.CATALOG, database)
                .with(ServerSettings.LISTEN, "127.0.0.1:0");
        assertThatThrownBy(() -> StorageServer.start(new StoreHome(own, settings, relay.environment()), _ -> {})
                        .close())
                .hasMessageContaining(words);
    }

    private Cli.Run operate(Object... arguments) {
        return Cli.run(relay.environment(), arguments);
    }

    /** Uploads of packs are held up until the fault has struck, so that it does so in mid-backup. */
    private List<Acknowledged> backUpDuring(List<Client> clients, int round, Fault fault) throws Exception {
        var uploading = new CountDownLatch(clients.size());
        var struck = new CompletableFuture<Fate>();
        relay.decide(request -> {
            if (!isPackUpload(request)) {
                return Fate.PASS;
            }
            uploading.countDown();
            return struck.join();
        });
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            // Each two clients have the same data, so their objects race.
            var backups = IntStream.range(0, clients.size())
                    .mapToObj(i ->
                            threads.submit(() -> backUp(clients.get(i), Client.data(100L * round + i / 2, 400_000))))
                    .toList();
            try {
                assertThat(uploading.await(2, TimeUnit.MINUTES)).isTrue();
                fault.strike();
            } finally {
                struck.complete(Fate.PASS);
            }
            var acknowledged = new ArrayList<Acknowledged>();
            for (Future<Acknowledged> backup : backups) {
                acknowledged.add(backup.get());
            }
            return acknowledged;
        }
    }

    private static boolean isPackUpload(String request) {
        return request.startsWith("PUT") && request.contains("/packs/");
    }

    private static Acknowledged backUp(Client client, byte[] content) throws IOException {
        Matcher id = Pattern.compile("[0-9a-f]{64}")
                .matcher(client.backUp(content, "--json").ok());
        assertThat(id.find()).isTrue();
        return new Acknowledged(client, id.group(), content);
    }

    private void assertRestored(List<Acknowledged> snapshots) throws IOException {
        for (Acknowledged one : snapshots) {
            Path target = Files.createTempDirectory(folder, "restored");
            one.client.run("restore", one.snapshot, "--target", target).ok();
            assertThat(Path.of(target + "/" + one.client.home, "file")).hasBinaryContent(one.content);
        }
    }
}
