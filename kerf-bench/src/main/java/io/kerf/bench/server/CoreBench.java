package io.kerf.bench.server;

import static io.kerf.bench.server.ServerBench.report;

import io.kerf.backup.Workers;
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
    private static final int WINDOWS = Integer.getInteger("kerf.windows", 16);
    private static final long WINDOW_NANOS = TimeUnit.SECONDS.toNanos(1);
    private static final int USERS_PER_WINDOW = 2;

    /** Below the mean of the source trees' objects, so the work for each object weighs no less than it does there. */
    private static final int OBJECT_BYTES = 48 << 10;

    /** Some work, with the server's CPU time and the time that passed. */
    private record Window(long work, double cpuSeconds, double seconds) {
        static Window of(Daemon server, Workers.Task<Long> task) throws IOException {
            double cpu = server.cpuSeconds();
            long start = System.nanoTime();
            return new Window(task.run(), server.cpuSeconds() - cpu, (System.nanoTime() - start) / 1e9);
        }

        Window plus(Window other) {
            return new Window(work + other.work, cpuSeconds + other.cpuSeconds, seconds + other.seconds);
        }
    }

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
            boolean isStrict = domain.equals("strict");
            try (RemoteStore store = site.enrol(server, domain).remote().open()) {
                var windows = new ArrayList<Window>();
                // Strict mode's time is in libsodium, which needs no warming up.
                while (windows.size() < (isStrict ? 4 : WINDOWS)) {
                    windows.add(askForAWhile(manager, store.keySource(), batch));
                }
                Window settled = settled(windows, 1e3, "thousand keys a second per core");
                report(
                        "%s: %,.0f keys a second per core of the key manager%s; one client thread gets %,.0f a second",
                        domain,
                        settled.work / settled.cpuSeconds,
                        isStrict ? "" : " (target: 1,200,000)",
                        settled.work / settled.seconds);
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
        try (RemoteStore store = site.enrol(server, "default").remote().open()) {
            putAll(server, store, packs);
        }
        var windows = new ArrayList<Window>();
        while (windows.size() < WINDOWS) {
            var window = new Window(0, 0, 0);
            for (int user = 0; user < USERS_PER_WINDOW; user++) {
                try (RemoteStore store = site.enrol(server, "default").remote().open()) {
                    window = window.plus(putAll(server, store, packs));
                }
            }
            windows.add(window);
        }
        Window settled = settled(windows, 1e6, "MB/s per core");
        report("proofs: %.0f MB/s per core of the server (target: 700)", settled.work / 1e6 / settled.cpuSeconds);
    }

    private static Window putAll(Daemon server, Store store, List<List<StoredObject>> packs) throws IOException {
        return Window.of(server, () -> {
            try (Store.Session session = store.begin()) {
                long bytes = 0;
                for (List<StoredObject> pack : packs) {
                    bytes += session.put(pack);
                }
                return bytes;
            }
        });
    }

    private static Window askForAWhile(Daemon manager, KeySource source, List<byte[]> batch) throws IOException {
        return Window.of(manager, () -> {
            long keys = 0;
            for (long start = System.nanoTime(); System.nanoTime() - start < WINDOW_NANOS; ) {
                keys += source.answer(batch).size();
            }
            return keys;
        });
    }

    /** The second half. It prints every window, which shows whether the compiler had finished by then. */
    private static Window settled(List<Window> windows, double unit, String name) {
        report(
                "by window, in %s: %s",
                name,
                windows.stream()
                        .map(window -> Math.round(window.work / unit / window.cpuSeconds))
                        .toList());
        return windows.stream().skip(windows.size() / 2).reduce(Window::plus).orElseThrow();
    }
}
