package io.kerf.cdc;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Cuts segments of one input at the same time, each as if a chunk began at its start. The true cuts are then followed
 * into each segment until they meet a guessed one; nothing carries over between chunks, so the rest of the guess is
 * true. They meet within a few chunks on most data. Where they never do, the segment is simply cut again.
 */
final class ParallelCuts {
    private static final int MIN_LOOKAHEADS_PER_SEGMENT = 16;

    private ParallelCuts() {}

    private interface Source {
        /** The cuts that follow a chunk boundary, up to the first that satisfies {@code last} or the input's end. */
        long[] cutsFrom(long start, LongPredicate last);
    }

    /**
     * Where segments begin, then the input's size. They shrink towards the end, so that there are few to join and yet
     * the threads finish together. Each is a multiple of the maximum, so guesses hold where all chunks have that size.
     */
    static long[] segments(Chunker chunker, long size) {
        long shortest = Math.max(Sizes.M, (long) MIN_LOOKAHEADS_PER_SEGMENT * chunker.lookahead());
        LongStream.Builder bounds = LongStream.builder();
        for (long at = 0; at < size; ) {
            bounds.add(at);
            at += Math.max(shortest, (size - at) / (2L * threads())) / chunker.max * chunker.max;
        }
        return bounds.add(size).build().toArray();
    }

    private static int threads() {
        return Runtime.getRuntime().availableProcessors();
    }

    static long[] of(Chunker chunker, byte[] data, long[] bounds) {
        return join(bounds, chunker.max, (start, last) -> {
            LongStream.Builder ends = LongStream.builder();
            Cutter cutter = chunker.cutter();
            for (int at = (int) start; at < data.length; ) {
                at += cutter.next(data, at, data.length - at);
                ends.add(at);
                if (last.test(at)) {
                    break;
                }
            }
            return ends.build().toArray();
        });
    }

    static long[] of(Chunker chunker, Path file, long[] bounds) throws IOException {
        if (bounds.length <= 2) {
            return chunker.cutpoints(file);
        }
        try {
            return join(bounds, chunker.max, (start, last) -> {
                try (FileChannel channel = FileChannel.open(file)) {
                    return read(chunker, Channels.newInputStream(channel.position(start)), start, last);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    /** The cuts of a stream that begins at offset {@code start}, up to the first that satisfies {@code last}. */
    static long[] read(Chunker chunker, InputStream in, long start, LongPredicate last) throws IOException {
        LongStream.Builder ends = LongStream.builder();
        Window window = new Window(chunker);
        while (window.fill(in)) {
            long end = start + window.skip();
            ends.add(end);
            if (last.test(end)) {
                break;
            }
        }
        return ends.build().toArray();
    }

    /** Each guess runs on into the next segment, where it has usually met the next guess by the time it stops. */
    private static long[][] guess(long[] bounds, int overlap, Source source) {
        long[][] guesses = new long[bounds.length - 1][];
        AtomicInteger unclaimed = new AtomicInteger();
        IntStream.range(0, Math.min(threads(), guesses.length)).parallel().forEach(thread -> {
            for (int k = unclaimed.getAndIncrement(); k < guesses.length; k = unclaimed.getAndIncrement()) {
                long end = bounds[k + 1] + overlap;
                guesses[k] = source.cutsFrom(bounds[k], cut -> cut >= end);
            }
        });
        return guesses;
    }

    private static long[] join(long[] bounds, int overlap, Source source) {
        long[][] guesses = guess(bounds, overlap, source);
        LongStream.Builder cuts = LongStream.builder();
        long at = 0;
        for (int k = 0; k < guesses.length; k++) {
            long[] guess = guesses[k];
            long start = bounds[k];
            long end = bounds[k + 1];
            LongPredicate met = cut -> cut == start || Arrays.binarySearch(guess, cut) >= 0;
            if (at < end && !met.test(at)) {
                for (long cut : source.cutsFrom(at, met.or(next -> next >= end))) {
                    cuts.add(cut);
                    at = cut;
                }
            }
            if (met.test(at)) {
                for (long cut : guess) {
                    if (cut > at) {
                        cuts.add(cut);
                        at = cut;
                    }
                }
            }
        }
        return cuts.build().toArray();
    }
}
