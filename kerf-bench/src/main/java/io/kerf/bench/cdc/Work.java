package io.kerf.bench.cdc;

import io.kerf.cdc.Chunker;
import io.kerf.cdc.spi.Kernels;
import io.kerf.hash.RollingHash;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;

/** One pass over an input. The result only keeps the compiler from dropping the work. */
@FunctionalInterface
interface Work {
    String GEAR = "gear";
    String MEMORY = "memory";

    long pass() throws IOException;

    /** The task is one of the two yardsticks, or a way of working, a space and a spec. */
    static Work of(String task, Path file) throws IOException {
        String[] words = task.split(" ", 2);
        if (words[0].endsWith("file")) {
            Chunker chunker = Chunker.parse(words[1]);
            return words[0].equals("file")
                    ? () -> chunker.cutpoints(file).length
                    : () -> chunker.parallelCutpoints(file).length;
        }
        byte[] data = Files.readAllBytes(file);
        return switch (words[0]) {
            case GEAR -> () -> PlainGear.countChunks(data);
            case MEMORY -> memoryRead(data);
            case "array" -> () -> Chunker.parse(words[1]).cutpoints(data).length;
            case "scalar" -> () -> Chunker.parse(words[1], Kernels.SCALAR).cutpoints(data).length;
            case "parallel-array" -> () -> Chunker.parse(words[1]).parallelCutpoints(data).length;
            case "hash" -> () -> countMatches(RollingHash.parse(words[1]), data);
            default -> throw new IllegalArgumentException(task);
        };
    }

    /** One window in 65536 matches. The target is not 0, which every window within a tar's padding would match. */
    private static long countMatches(RollingHash hash, byte[] data) {
        long matches = 0;
        for (int at = 0; (at = hash.find(data, at, data.length - at, 0xFFFF, 0x5EED)) >= 0; ) {
            matches++;
        }
        return matches;
    }

    /** C2 turns this loop into aligned vector loads, the fastest way in which one thread reads memory. */
    private static Work memoryRead(byte[] data) {
        long[] words = new long[data.length / Long.BYTES];
        ByteBuffer.wrap(data).asLongBuffer().get(words);
        return () -> {
            long all = 0;
            for (long word : words) {
                all ^= word;
            }
            return all;
        };
    }

    /** The baseline: a plain gear loop with one mask of 16 bits, which skips 16 KiB and stops at 256 KiB. */
    final class PlainGear {
        private static final long[] TABLE = new Random(1).longs(256).toArray();

        private PlainGear() {}

        static long countChunks(byte[] data) {
            long count = 0;
            for (int at = 0; at < data.length; count++) {
                at = cut(data, at + (16 << 10), at + Math.min(data.length - at, 256 << 10), 0xFFFFL << 48);
            }
            return count;
        }

        private static int cut(byte[] data, int from, int to, long mask) {
            long sum = 0;
            for (int i = from; i < to; i++) {
                sum = (sum << 1) + TABLE[data[i] & 0xFF];
                if ((sum & mask) == 0) {
                    return i + 1;
                }
            }
            return to;
        }
    }
}
