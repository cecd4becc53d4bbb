package io.kerf.cdc;

import io.kerf.cdc.internal.Bytes;
import io.kerf.cdc.internal.GoRandom;
import io.kerf.testing.Needs;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;

/** The inputs and rows of the recorded vectors. */
public final class Inputs {
    public static final List<String> SHAPES = List.of("random", "zeros", "text", "aa55", "periodic", "runs");

    private Inputs() {}

    /** The rows of a vector file, without its header. */
    public static List<String[]> rows(String file) {
        try (var reader = new BufferedReader(
                new InputStreamReader(Inputs.class.getResourceAsStream("/vectors/" + file), StandardCharsets.UTF_8))) {
            return reader.lines().skip(1).map(line -> line.split("\t")).toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static String digest(byte[] data) {
        return HexFormat.of().formatHex(Bytes.digest("SHA-256").digest(data), 0, 8);
    }

    /** The input called {@code shape:seed:length} or {@code file:NAME}. */
    public static byte[] named(String name) throws IOException {
        String[] parts = name.split(":");
        return parts[0].equals("file")
                ? Files.readAllBytes(Needs.shared("interop/vectors/data/" + parts[1]))
                : of(parts[0], Long.parseLong(parts[1]), Integer.parseInt(parts[2]));
    }

    public static byte[] of(String shape, long seed, int length) {
        // This generator is SplitMix64, and fills arrays with little-endian words.
        SplittableRandom random = new SplittableRandom(seed);
        byte[] data = new byte[length];
        switch (shape) {
            case "random" -> random.nextBytes(data);
            case "zeros" -> Arrays.fill(data, (byte) 0);
            case "text" -> spell(data, random, " etaoinshrdlucm\n");
            case "aa55" -> spell(data, random, "\u00aaU");
            case "periodic" -> repeat(data, 0, length, take(random, 251));
            case "runs" -> runs(data, random);
            case "gorand" -> {
                GoRandom go = new GoRandom(seed);
                for (int i = 0; i < length; i++) {
                    data[i] = (byte) go.nextByte();
                }
            }
            default -> throw new IllegalArgumentException(shape);
        }
        return data;
    }

    /** Fills the array with random letters of an alphabet. */
    static void spell(byte[] data, SplittableRandom random, String alphabet) {
        random.nextBytes(data);
        for (int i = 0; i < data.length; i++) {
            data[i] = (byte) alphabet.charAt((data[i] & 0xFF) % alphabet.length());
        }
    }

    static void repeat(byte[] data, int from, int count, byte[] pattern) {
        for (int i = 0; i < count && from + i < data.length; i++) {
            data[from + i] = pattern[i % pattern.length];
        }
    }

    private static void runs(byte[] data, SplittableRandom random) {
        for (int at = 0; at < data.length; ) {
            long word = random.nextLong();
            int count = 1 + (int) ((word >>> 8) % 4096);
            byte[] pattern = (word & 3) < 2 ? take(random, count) : (word & 3) == 2 ? new byte[1] : take(random, 8);
            repeat(data, at, count, pattern);
            at += count;
        }
    }

    private static byte[] take(SplittableRandom random, int count) {
        byte[] bytes = new byte[count];
        random.nextBytes(bytes);
        return bytes;
    }
}
