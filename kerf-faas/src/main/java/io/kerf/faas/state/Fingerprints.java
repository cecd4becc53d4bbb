package io.kerf.faas.state;

import io.kerf.delta.page.PageFingerprints;
import io.kerf.remote.rpc.Codec;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The fingerprints of a row of pages as bytes: for each page a count, then five bytes for each fingerprint. */
public final class Fingerprints {
    public static final Codec<long[][]> CODEC = new Codec<>(Fingerprints::write, Fingerprints::read);

    private static final int BYTES = 5;

    private Fingerprints() {}

    private static void write(WireWriter out, long[][] pages) {
        var bytes = ByteBuffer.allocate(
                Arrays.stream(pages).mapToInt(page -> 1 + BYTES * page.length).sum());
        for (long[] page : pages) {
            bytes.put((byte) page.length);
            for (long fingerprint : page) {
                bytes.putInt((int) (fingerprint >>> Byte.SIZE)).put((byte) fingerprint);
            }
        }
        out.number(pages.length).bytes(bytes.array());
    }

    private static long[][] read(WireReader in) throws IOException {
        var pages = new long[in.count(in.remaining())][];
        var bytes = ByteBuffer.wrap(in.bytes());
        for (int page = 0; page < pages.length; page++) {
            int count = bytes.hasRemaining() ? bytes.get() : -1;
            WireReader.require(
                    count >= 0 && count <= PageFingerprints.MAX_COUNT && count * BYTES <= bytes.remaining(),
                    "the fingerprints are cut short");
            pages[page] = new long[count];
            for (int i = 0; i < count; i++) {
                pages[page][i] = Integer.toUnsignedLong(bytes.getInt()) << Byte.SIZE | Byte.toUnsignedLong(bytes.get());
            }
        }
        return pages;
    }
}
