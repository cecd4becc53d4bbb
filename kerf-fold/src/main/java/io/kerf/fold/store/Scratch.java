package io.kerf.fold.store;

import io.kerf.delta.page.PageCodec;
import io.kerf.delta.page.Pages;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A codec with its buffers. They are pooled, since one for each sandbox would outweigh a small folded sandbox. */
public final class Scratch implements AutoCloseable {
    /** The most pages that are read or written in one system call. */
    public static final int BATCH_PAGES = 32;

    private static final int RECENT_PAGES = 8;
    private static final int RECENT_BLOCKS = 6;
    private static final int TASKS_PER_CORE = 16;
    private static final int CORES = Runtime.getRuntime().availableProcessors();
    private static final BlockingQueue<Scratch> IDLE = new ArrayBlockingQueue<>(CORES + 2);

    final PageCodec codec = new PageCodec();
    final byte[] encoded = new byte[PageCodec.BUFFER_BYTES];
    final byte[] page = new byte[Pages.SIZE];
    final byte[] decoded = new byte[Pages.SIZE];
    final byte[][] references = new byte[2][Pages.SIZE];

    final byte[] gathered = new byte[PageCodec.BLOCK_PAGES * Pages.SIZE];

    private final Recent[] recent =
            Stream.generate(() -> new Recent(1)).limit(2 * RECENT_PAGES).toArray(Recent[]::new);
    private final Deque<Recent> blocks = Stream.generate(() -> new Recent(PageCodec.BLOCK_PAGES))
            .limit(RECENT_BLOCKS)
            .collect(Collectors.toCollection(ArrayDeque::new));
    private final Arena arena = Arena.ofShared();
    private final MemorySegment batch = arena.allocate((long) BATCH_PAGES * Pages.SIZE, Pages.SIZE);

    /** Work on the items from {@code from} up to {@code to}. */
    @FunctionalInterface
    public interface Task {
        void run(int from, int to, Scratch scratch) throws IOException;
    }

    /** A page or block of a base that was just decoded, since the next page often needs it again. */
    static final class Recent {
        final byte[] content;
        private @Nullable PageSet set;
        private long key;

        Recent(int pages) {
            content = new byte[pages * Pages.SIZE];
        }

        boolean holds(PageSet wantedSet, long wantedKey) {
            return key == wantedKey && wantedSet.equals(set);
        }

        void set(PageSet newSet, long newKey) {
            set = newSet;
            key = newKey;
        }

        void clear() {
            set = null;
        }
    }

    private Scratch() {}

    public static Scratch borrow() {
        Scratch idle = IDLE.poll();
        return idle == null ? new Scratch() : idle;
    }

    /** Covers {@code count} items in batches, on all cores. Returns or fails only once no batch is running. */
    public static void inParallel(int count, Task task) throws IOException {
        var failure = new AtomicReference<@Nullable Exception>();
        // Long stretches keep what was just decoded at hand; many of them keep the cores equally busy.
        int stretch = BATCH_PAGES * Math.max(1, count / (BATCH_PAGES * TASKS_PER_CORE * CORES));
        IntStream.range(0, Math.ceilDiv(count, stretch)).parallel().forEach(index -> {
            int end = Math.min(count, (index + 1) * stretch);
            try (Scratch scratch = borrow()) {
                for (int from = index * stretch; from < end && failure.get() == null; from += BATCH_PAGES) {
                    task.run(from, Math.min(end, from + BATCH_PAGES), scratch);
                }
            } catch (IOException | RuntimeException e) {
                failure.compareAndSet(null, e);
            }
        });
        switch (failure.get()) {
            case null -> {}
            case IOException e -> throw e;
            case Exception e -> throw (RuntimeException) e;
        }
    }

    /** Native memory for up to {@link #BATCH_PAGES} pages. */
    public MemorySegment batch(int pages) {
        return batch.asSlice(0, (long) pages * Pages.SIZE);
    }

    /** Patched base pages have places of their own, since decoding one decodes others that stand alone. */
    Recent recent(int page, boolean standsAlone) {
        return recent[page % RECENT_PAGES + (standsAlone ? 0 : RECENT_PAGES)];
    }

    /** The place that holds a block, or else the one that was used longest ago. */
    Recent block(PageSet set, long key) {
        Recent found = blocks.getLast();
        for (Recent each : blocks) {
            found = each.holds(set, key) ? each : found;
        }
        blocks.remove(found);
        blocks.addFirst(found);
        return found;
    }

    @Override
    public void close() {
        blocks.forEach(Recent::clear);
        for (Recent each : recent) {
            each.clear();
        }
        if (!IDLE.offer(this)) {
            codec.close();
            arena.close();
        }
    }
}
