package io.kerf.backup.read;

import io.kerf.backup.Repository;
import io.kerf.backup.Workers;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.store.DamagedException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Entries with their content, in order, while the chunks that come next are fetched in the background. */
public final class Feed implements AutoCloseable {
    private static final int BUNDLES_AHEAD = 3;
    private static final int MAX_ITEMS_PER_BUNDLE = 8192;

    /** Each entry gives a {@link Start}, the parts of its content, and an {@link End}. */
    public sealed interface Item {}

    /** An entry begins. */
    public record Start(Entry entry) implements Item {}

    /** The entry is complete. */
    public record End() implements Item {}

    /** A stretch of the file that takes no room. */
    public record Hole(long length) implements Item {}

    /** A stretch of the file whose branch is damaged. */
    public record Lost(long length, DamagedException damage) implements Item {}

    /** A stretch of the file: {@link #length} bytes from {@link #offset} in {@link #bytes}. */
    public static final class Data implements Item {
        private final long position;
        private final Piece.Slice slice;
        private final Bundle.LazyChunk chunk;

        private Data(long position, Piece.Slice slice, Bundle.LazyChunk chunk) {
            this.position = position;
            this.slice = slice;
            this.chunk = chunk;
        }

        /** Where in the file the stretch starts. */
        public long position() {
            return position;
        }

        /** Waits for the chunk, and verifies and decodes it on this thread unless another has. */
        public byte[] bytes() throws IOException {
            return chunk.data();
        }

        public int offset() {
            return slice.offset();
        }

        public int length() {
            return (int) slice.length();
        }
    }

    private record Batch(Deque<Item> items, CompletableFuture<?> fetch, boolean isLast) {}

    private final Repository repository;
    private final Entries entries;
    private final Executor planner;
    private final Deque<CompletableFuture<Batch>> batches = new ArrayDeque<>();
    private @Nullable PieceCursor pieces;
    private Bundle.@Nullable LazyChunk lastShared;
    private volatile boolean exhausted;

    /** The entries are asked for on the thread that calls {@link #next}. */
    public Feed(Repository repository, Entries entries) {
        this(repository, entries, Runnable::run);
    }

    private Feed(Repository repository, Entries entries, Executor planner) {
        this.repository = repository;
        this.entries = entries;
        this.planner = planner;
    }

    /** Also walks the entries in the background, so that the round trips for metadata hold nothing up. */
    public static Feed walkingAhead(Repository repository, Entries entries) {
        return new Feed(repository, entries, repository.workers().blocking());
    }

    /** Null after the last. */
    public @Nullable Item next() throws IOException {
        while (true) {
            while (batches.size() < BUNDLES_AHEAD) {
                CompletableFuture<?> before =
                        batches.isEmpty() ? CompletableFuture.completedFuture(true) : batches.getLast();
                batches.add(before.thenApplyAsync(_ -> Workers.unchecked(this::plan), planner));
            }
            Batch batch = Workers.await(batches.getFirst());
            if (!batch.items.isEmpty() || batch.isLast) {
                return batch.items.pollFirst();
            }
            Workers.settle(batch.fetch);
            var _ = batches.removeFirst();
        }
    }

    @Override
    public void close() {
        exhausted = true;
        batches.forEach(planned -> Workers.settle(planned.thenCompose(Batch::fetch)));
    }

    private Batch plan() throws IOException {
        var bundle = new Bundle(repository);
        var items = new ArrayDeque<Item>();
        while (!exhausted && !bundle.isFull() && items.size() < MAX_ITEMS_PER_BUNDLE) {
            Item item = planItem(bundle);
            if (item == null) {
                exhausted = true;
                break;
            }
            items.add(item);
        }
        return new Batch(items, bundle.fetch(), exhausted);
    }

    private @Nullable Item planItem(Bundle bundle) throws IOException {
        PieceCursor current = pieces;
        if (current == null) {
            Entry entry = entries.next();
            pieces = entry == null ? null : new PieceCursor(repository, entry.content());
            return entry == null ? null : new Start(entry);
        }
        Piece piece;
        try {
            piece = current.next();
        } catch (DamagedException damage) {
            return new Lost(current.end() - current.start(), damage);
        }
        if (piece == null) {
            pieces = null;
            return new End();
        }
        return piece instanceof Piece.Slice slice
                ? new Data(current.start(), slice, chunkOf(slice, bundle).expectUse())
                : new Hole(piece.length());
    }

    /** The small files of one chunk may have large files between them, and so fall into several bundles. */
    private Bundle.LazyChunk chunkOf(Piece.Slice slice, Bundle bundle) {
        if (lastShared != null && lastShared.isFor(slice.chunk())) {
            return lastShared;
        }
        Bundle.LazyChunk chunk = bundle.add(slice.chunk());
        if (slice.length() < slice.chunk().length()) {
            lastShared = chunk;
        }
        return chunk;
    }
}
