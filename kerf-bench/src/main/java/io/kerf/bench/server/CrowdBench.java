package io.kerf.bench.server;

import static io.kerf.bench.server.ServerBench.report;

import io.kerf.bench.server.Site.Daemon;
import io.kerf.bench.server.Site.User;
import io.kerf.store.ObjectId;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Many users back up at once and then read everything back. They are threads here, each with its own connection. */
final class CrowdBench {
    private static final int USERS = Integer.getInteger("kerf.users", 50);
    private static final int PART_BYTES = 16 << 20;

    private CrowdBench() {}

    static void run(Site site) throws IOException, InterruptedException, ExecutionException {
        Daemon server = site.serve("");
        var backups = new ArrayList<Callable<Boolean>>();
        var restores = new ArrayList<Callable<Boolean>>();
        for (int number = 1; number <= USERS; number++) {
            User user = site.enrol(server, "default");
            int seed = number;
            backups.add(() -> {
                var in = new ByteArrayInputStream(contentOf(seed));
                Site.runHere(user.environment(), in, OutputStream.nullOutputStream(), List.of("backup", "--stdin"));
                return true;
            });
            restores.add(() -> {
                var out = new ByteArrayOutputStream(2 * PART_BYTES);
                Site.runHere(user.environment(), InputStream.nullInputStream(), out, List.of("cat", "latest", "stdin"));
                return ObjectId.ofContent(out.toByteArray()).equals(ObjectId.ofContent(contentOf(seed)));
            });
        }
        atOnce("backed up", backups, server);
        atOnce("restored exactly", restores, server);
    }

    /** Half that all users have, and half of this user's own. */
    private static byte[] contentOf(int seed) {
        var content = ByteBuffer.allocate(2 * PART_BYTES);
        for (var random : List.of(new SplittableRandom(0), new SplittableRandom(seed))) {
            random.longs(PART_BYTES / Long.BYTES).forEach(content::putLong);
        }
        return content.array();
    }

    private static void atOnce(String deed, List<Callable<Boolean>> tasks, Daemon server)
            throws IOException, InterruptedException, ExecutionException {
        long start = System.nanoTime();
        int done = 0;
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            for (Future<Boolean> task : threads.invokeAll(tasks)) {
                done += task.get() ? 1 : 0;
            }
        }
        report(
                "%d of %d users %s in %.1f s; the server holds %.0f MB, and its peak resident memory is %.0f MB",
                done,
                USERS,
                deed,
                (System.nanoTime() - start) / 1e9,
                server.diskBytes() / 1e6,
                server.peakResidentBytes() / 1e6);
    }
}
