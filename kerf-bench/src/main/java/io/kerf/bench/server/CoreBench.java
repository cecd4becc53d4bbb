package io.kerf.bench.server;

import static io.kerf.bench.server.ServerBench.report;

import io.kerf.bench.server.Site.Daemon;
import io.kerf.keys.KeySource;
import io.kerf.keys.Secret;
import io.kerf.remote.client.RemoteStore;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Work per core: what a real server process does over TLS, divided by all the CPU time that it takes for that. */
final class CoreBench {
    private static final int BATCH = 4096;
    private static final long MEASURED_NANOS = TimeUnit.SECONDS.toNanos(3);

    /** About the mean of the source trees' objects. */
    private static final int OBJECT_BYTES = 48 << 10;

    private CoreBench() {}

    static void keys(Site site) throws IOException {
        String address;
        try (var free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            address = "\"127.0.0.1:" + free.getLocalPort() + "\"";
        }
        Daemon server = site.serve("strict_domains = [\"strict\"]\nkey_manager = " + address);
        Daemon manager = site.start(
                "keymanager",
                "keymanager.toml",
                "keys_per_second = 1_000_000_000\nlisten = " + address,
                "--server=" + server.address(),
                "--invite=" + server.invite("keys", "--key-manager"));
        List<byte[]> batch =
                Stream.generate(() -> Secret.random().toBytes()).limit(BATCH).toList();
        for (String domain : List.of("batched", "strict")) {
            try (RemoteStore store = site.enrol(server, domain).remote().open()) {
                askForAWhile(store.keySource(), batch);
                double cpu = manager.cpuSeconds();
                long start = System.nanoTime();
                long keys = askForAWhile(store.keySource(), batch);
                report(
                        "%s: %,.0f keys a second per core of the key manager; one client thread gets %,.0f a second",
                        domain, keys / (manager.cpuSeconds() - cpu), keys * 1e9 / (System.nanoTime() - start));
            }
        }
    }

    /** Each user proves 240 MiB that is new to them, so the time includes reading, checking and recording it. */
    static void proofs(Site site) throws IOException {
        Daemon server = site.serve("skip_shared_uploads = true");
        var random = new SplittableRandom(1);
        var packs = new ArrayList<List<StoredObject>>();
        while (packs.size() < 32) {
            var pack = new ArrayList<StoredObject>();
            while (pack.size() < 160) {
                byte[] body = new byte[OBJECT_BYTES];
                random.nextBytes(body);
                pack.add(StoredObject.of(List.of(), body));
            }
            packs.add(pack);
        }
        int warmUp = 6;
        double cpu = 0;
        long bytes = 0;
        for (int user = 0; user < 2 * warmUp; user++) {
            try (RemoteStore store = site.enrol(server, "default").remote().open();
                    Store.Session session = store.begin()) {
                double before = server.cpuSeconds();
                long proved = 0;
                for (List<StoredObject> pack : packs) {
                    proved += session.put(pack);
                }
                cpu += user < warmUp ? 0 : server.cpuSeconds() - before;
                bytes += user < warmUp ? 0 : proved;
            }
        }
        report("proofs: %.0f MB/s per core of the server", bytes / 1e6 / cpu);
    }

    private static long askForAWhile(KeySource source, List<byte[]> batch) throws IOException {
        long keys = 0;
        for (long start = System.nanoTime(); System.nanoTime() - start < MEASURED_NANOS; ) {
            keys += source.answer(batch).size();
        }
        return keys;
    }
}
