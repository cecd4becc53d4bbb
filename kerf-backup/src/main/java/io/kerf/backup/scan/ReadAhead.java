package io.kerf.backup.scan;

import io.kerf.backup.Listener;
import io.kerf.backup.Workers;
import io.kerf.posix.FileType;
import io.kerf.posix.Folder;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Walks a few batches ahead of the saving, and has other threads read the small files meanwhile. One thread alone
 * cannot open and read those as fast as the cores encode them.
 */
final class ReadAhead implements Closeable {
    private static final int BATCHES = 3;
    private static final int BATCH_BYTES = 2 << 20;
    private static final int BATCH_STEPS = 512;
    /** These stay open until their batch is saved, and a process may have few descriptors. */
    private static final int BATCH_FOLDERS = 32;

    /** A step of the walk, with the plan for it if it is a regular file. */
    record Item(Walker.Step step, FileSaver.@Nullable Plan plan) {}

    private static final class Batch {
        final List<Item> items = new ArrayList<>();
        /** The walk left these during this batch, so no later item needs them. */
        final List<Folder> left = new ArrayList<>();

        final ByteBuffer room;
        CompletableFuture<?> reading = CompletableFuture.completedFuture(true);

        Batch(int largestFile) {
            room = ByteBuffer.allocateDirect(BATCH_BYTES + largestFile);
        }
    }

    private final Walker walker;
    private final FileSaver files;
    private final Workers workers;
    private final Deque<Batch> batches = new ArrayDeque<>();

    ReadAhead(Selection selection, Filter filter, Listener listener, FileSaver files, Workers workers) {
        this.walker = new Walker(
                selection, filter, listener, folder -> batches.getLast().left.add(folder));
        this.files = files;
        this.workers = workers;
    }

    /** The next items, which hold until the next call. Empty after the last. */
    List<Item> next() throws IOException {
        if (!batches.isEmpty()) {
            closeLeft(batches.getFirst());
            fill(batches.removeFirst());
        }
        while (batches.size() < BATCHES) {
            fill(new Batch(files.smallBelow()));
        }
        Workers.await(batches.getFirst().reading);
        return batches.getFirst().items;
    }

    @Override
    public void close() throws IOException {
        batches.forEach(batch -> Workers.settle(batch.reading));
        walker.close();
        for (Batch batch : batches) {
            closeLeft(batch);
        }
    }

    private void fill(Batch batch) throws IOException {
        batches.add(batch);
        batch.items.clear();
        var toRead = new ArrayList<FileSaver.Plan>();
        for (long bytes = 0;
                bytes < BATCH_BYTES && batch.items.size() < BATCH_STEPS && batch.left.size() < BATCH_FOLDERS; ) {
            Walker.Step step = walker.next();
            if (step == null) {
                break;
            }
            FileSaver.Plan plan =
                    step instanceof Walker.Found found && found.stat().type() == FileType.FILE
                            ? files.plan(found)
                            : null;
            batch.items.add(new Item(step, plan));
            if (plan != null && files.mayReadAhead(plan)) {
                toRead.add(plan);
                bytes += plan.size();
            }
        }
        if (!toRead.isEmpty()) {
            batch.reading = workers.blocking(() -> {
                batch.room.clear();
                toRead.forEach(plan -> files.readAhead(plan, batch.room));
                return true;
            });
        }
    }

    private static void closeLeft(Batch batch) throws IOException {
        while (!batch.left.isEmpty()) {
            batch.left.removeLast().close();
        }
    }
}
