package io.kerf.fold.store;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.kerf.fold.linux.MappedMemory;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * This node's copy of the encoded pages of a base on another node. It is fetched in pieces, and dropped whenever no
 * sandbox that is awake or being folded has it pinned.
 */
final class Borrowed implements AutoCloseable {
    private static final int PIECE_BYTES = 16 << 10;
    private static final int PIECES_PER_SPAN = 16;

    private final Loan loan;
    private final List<Part> parts = new CopyOnWriteArrayList<>();

    /** Held while the network is read. The monitor of this object guards the rest, and is never held for long. */
    private final Object fetching = new Object();

    private int pins;

    /** The bytes of one page set. */
    final class Part {
        private final long size;
        private final MappedMemory memory;
        private final BitSet present = new BitSet();
        private final BitSet wanted = new BitSet();

        /** Most of it is here, in huge pages, so all of it counts. */
        private boolean dense;

        private Part(long size) throws IOException {
            this.size = size;
            memory = new MappedMemory(size);
        }

        /** Has the next {@link Borrowed#fetch} bring these bytes. */
        void want(long offset, int length) {
            synchronized (Borrowed.this) {
                if (length > 0 && offset + length <= size) {
                    wanted.set((int) (offset / PIECE_BYTES), (int) Math.ceilDiv(offset + length, PIECE_BYTES));
                }
            }
        }

        /** Fetches the bytes first if need be. */
        void copy(long offset, int length, byte[] into) throws IOException {
            if (!copyIfPresent(offset, length, into)) {
                pin();
                try {
                    want(offset, length);
                    fetch();
                    MemorySegment.copy(memory.segment(), JAVA_BYTE, offset, into, 0, length);
                } finally {
                    unpin();
                }
            }
        }

        long bytes() {
            synchronized (Borrowed.this) {
                return dense ? size : (long) present.cardinality() * PIECE_BYTES;
            }
        }

        private boolean copyIfPresent(long offset, int length, byte[] into) {
            synchronized (Borrowed.this) {
                long end = (long) present.nextClearBit((int) (offset / PIECE_BYTES)) * PIECE_BYTES;
                boolean here = length == 0 || offset + length <= end;
                if (here) {
                    MemorySegment.copy(memory.segment(), JAVA_BYTE, offset, into, 0, length);
                }
                return here;
            }
        }

        private void fetchAs(int index) throws IOException {
            var absent = new BitSet();
            synchronized (Borrowed.this) {
                absent.or(wanted);
                absent.andNot(present);
                if (!dense && (long) wanted.cardinality() * PIECE_BYTES > size * 3 / 4) {
                    dense = true;
                    memory.useHugePages();
                }
            }
            var spans = new ArrayList<Loan.Span>();
            for (int first = absent.nextSetBit(0); first >= 0; ) {
                int end = Math.min(absent.nextClearBit(first), first + PIECES_PER_SPAN);
                long offset = (long) first * PIECE_BYTES;
                spans.add(new Loan.Span(offset, (int) (Math.min(size, (long) end * PIECE_BYTES) - offset)));
                first = absent.nextSetBit(end);
            }
            if (!spans.isEmpty()) {
                loan.read(index, spans, memory.segment());
                synchronized (Borrowed.this) {
                    present.or(absent);
                }
            }
        }
    }

    Borrowed(Loan loan) {
        this.loan = loan;
    }

    Loan loan() {
        return loan;
    }

    /** Parts are added in the order of the image. */
    Part addPart(long size) throws IOException {
        var part = new Part(size);
        parts.add(part);
        return part;
    }

    /** Brings all that is wanted. The caller has it pinned. */
    void fetch() throws IOException {
        synchronized (fetching) {
            for (int index = 0; index < parts.size(); index++) {
                parts.get(index).fetchAs(index);
            }
        }
    }

    synchronized void pin() {
        pins++;
    }

    synchronized void unpin() {
        if (--pins == 0) {
            for (Part part : parts) {
                part.present.clear();
                part.wanted.clear();
                part.dense = false;
                part.memory.clear();
            }
        }
    }

    @Override
    public void close() {
        parts.forEach(part -> part.memory.close());
        loan.close();
    }
}
