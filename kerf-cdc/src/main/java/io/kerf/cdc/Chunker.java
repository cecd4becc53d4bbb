package io.kerf.cdc;

import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.spi.Scanner;
import java.util.Objects;

/** Splits bytes into chunks. Immutable and thread-safe. */
public abstract class Chunker {
    private final String spec;
    final int min;
    final int max;

    Chunker(Spec spec, int min, int max) {
        this.spec = spec.finish();
        this.min = min;
        this.max = max;
    }

    /** Makes the chunker that a spec such as {@code kerf:min=64K,avg=256K,max=1M,key=0x1234} describes. */
    public static Chunker parse(String spec) {
        return parse(spec, Scanners.BEST);
    }

    /** As {@link #parse(String)}, with given inner loops. */
    public static Chunker parse(String spec, Scanner scanner) {
        Spec parsed = new Spec(spec);
        return switch (parsed.profile()) {
            case "kerf" -> Kerf.of(parsed, scanner);
            case "fastcdc2020" -> FastCdc.of2020(parsed);
            default -> throw new IllegalArgumentException("unknown chunker '" + parsed.profile() + "'");
        };
    }

    /** The canonical spec, key included. */
    public final String spec() {
        return spec;
    }

    /** No chunk but the last is shorter. */
    public int minSize() {
        return min;
    }

    /** No chunk is longer. */
    public final int maxSize() {
        return max;
    }

    /** How many bytes {@link #nextCut} needs, unless the input ends sooner. */
    public int lookahead() {
        return max;
    }

    /** The length of the chunk at {@code offset}, given all remaining bytes or at least {@link #lookahead()}. */
    public final int nextCut(byte[] data, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, data.length);
        return length <= min ? length : cut(data, offset, Math.min(length, lookahead()));
    }

    /** The length of the chunk at {@code start}, where {@code min < n <= lookahead()} bytes are available. */
    abstract int cut(byte[] data, int start, int n);
}
