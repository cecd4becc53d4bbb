package io.kerf.cdc;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;

/**
 * Cuts segments of one input at the same time, each as if a chunk began at its start. The true cuts are then followed
 * into each segment until they meet a guessed one; nothing carries over between chunks, so the rest of the guess is
 * true. They meet within a few chunks on most data. Where they never do, the segment is simply cut again.
 */
final class ParallelCuts {
    private static final int MIN_LOOKAHEADS_PER_SEGMENT = 32;
    private static final int SEGMENTS_PER_CORE = 4;

    private ParallelCuts() {}

    private interface Source {
        /** The cuts that follow a chunk boundary, up to the first that satisfies {@code last} or the input's end. */
        long[] cutsFrom(long start, LongPredicate last);
    }

    /** A multiple of the maximum, so that guesses hold where every chunk has that size. */
    static long segmentSize(Chunker chunker, long inputSize) {
        long share =
                inputSize / ((long) SEGMENTS_PER_CORE * Runtime.getRuntime().availableProcessors());
        long size = Math.max(share, Math.max(Sizes.M, (long) MIN_LOOKAHEADS_PER_SEGMENT * chunker.lookahead()));
        return (size + chunker.max - 1) / chunker.max * chunker.max;
    }

    static long[] of(Chunker chunker, byte[] data, long segmentSize) {
        return join(data.length, segmentSize, (start, last) -> {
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

    static long[] of(Chunker chunker, Path file, long segmentSize) throws IOException {
        long size = Files.size(file);
        if (size <= segmentSize) {
            return chunker.cutpoints(file);
        }
        try {
            return join(size, segmentSize, (start, last) -> {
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

    private static long[] join(long size, long segmentSize, Source source) {
        List<long[]> guesses = LongStream.range(0, (size + segmentSize - 1) / segmentSize)
                .parallel()
                .mapToObj(k -> source.cutsFrom(k * segmentSize, end -> end >= (k + 1) * segmentSize))
                .toList();
        LongStream.Builder cuts = LongStream.builder();
        long at = 0;
        for (int k = 0; k < guesses.size(); k++) {
            long[] guess = guesses.get(k);
            long start = k * segmentSize;
            long end = Math.min(start + segmentSize, size);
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
