package io.kerf.store.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.store.ObjectId;
import io.kerf.store.blob.BlobStore;
import io.kerf.store.wire.WireWriter;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Admits one writer at a time to a blob store. Each puts a blob of its own and then lists them all, so of two that
 * come together at least one sees the other. No clock says when a writer has died: its own machine can tell by a file
 * lock, and anywhere else a person must. Not thread-safe.
 */
final class WriterLock implements Closeable {
    private static final String FOLDER = "writers";
    private static final int MAX_DESCRIPTION = 256;

    private final BlobStore blobs;
    private final Path folder;
    private @Nullable Closeable local;
    private @Nullable String blob;

    /** {@code folder} is this machine's own, for this blob store. */
    WriterLock(BlobStore blobs, Path folder) {
        this.blobs = blobs;
        this.folder = folder;
    }

    boolean isHeld() {
        return blob != null;
    }

    /** With {@code force}, it takes the place of a writer on another machine, who then fails at its next write. */
    void acquire(boolean force) throws IOException {
        local = new FileLocks(folder.resolve("lock")).tryLockAll();
        if (local == null) {
            throw refusal("another kerf process of this machine is writing to it; try again when that has finished");
        }
        try {
            String host = hostName();
            String machine = machineId(host) + "-";
            String own = machine + UUID.randomUUID();
            blob = FOLDER + "/" + own;
            String since = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
            blobs.put(blob, (host + " has been writing to it since " + since).getBytes(UTF_8));
            for (String other : blobs.list(FOLDER).keySet()) {
                if (!other.equals(own)) {
                    yieldOrReplace(FOLDER + "/" + other, force || other.startsWith(machine));
                }
            }
        } catch (IOException failure) {
            try (var _ = this) {
                throw failure;
            }
        }
    }

    /** Throws if another writer has taken this one's place. */
    void confirm() throws IOException {
        try {
            blobs.read(Objects.requireNonNull(blob), 0, MAX_DESCRIPTION);
        } catch (NoSuchFileException replaced) {
            throw refusal("another has taken over from this one");
        }
    }

    @Override
    public void close() throws IOException {
        try (Closeable _ = local) {
            if (blob != null) {
                blobs.delete(blob);
            }
        } finally {
            blob = null;
            local = null;
        }
    }

    private void yieldOrReplace(String other, boolean isDead) throws IOException {
        if (isDead) {
            blobs.delete(other);
            return;
        }
        try {
            throw refusal(new String(blobs.read(other, 0, MAX_DESCRIPTION), UTF_8)
                    + "; wait for it, or if it has died, run 'kerf repair --take-over'");
        } catch (NoSuchFileException justLeft) {
            // Then it is no obstacle.
        }
    }

    /** The host's name is part of it, since a folder can be copied to another machine. */
    private String machineId(String host) throws IOException {
        Path file = folder.resolve("machine");
        if (Files.notExists(file)) {
            Files.writeString(file, UUID.randomUUID().toString());
        }
        var seed =
                new WireWriter().text(host).text(folder.toRealPath().toString()).raw(Files.readAllBytes(file));
        return ObjectId.ofContent(seed.toBytes()).toString().substring(0, 24);
    }

    /** Asking InetAddress would ask the name service as well. */
    private static String hostName() throws IOException {
        Path kernel = Path.of("/proc/sys/kernel/hostname");
        return Files.isReadable(kernel) ? Files.readString(kernel).strip() : "another machine";
    }

    private static IOException refusal(String reason) {
        return new IOException("a repository in a bucket takes one writer at a time, and " + reason);
    }
}
