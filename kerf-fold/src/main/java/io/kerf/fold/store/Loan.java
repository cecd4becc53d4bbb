package io.kerf.fold.store;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** A base that another node keeps for this one. Only {@link #read} may block. */
public interface Loan extends AutoCloseable {
    /** What the holder last said of the base. */
    enum Standing {
        OFFERED,
        /** It can still be read, but its users should leave it. */
        RETIRED,
        LOST
    }

    /** A stretch of a part's stored bytes. */
    record Span(long offset, int length) {
        /** Groups spans in their order. Only a single span can pass the limit. */
        public static List<List<Span>> inBatches(List<Span> spans, int limit) {
            var batches = new ArrayList<List<Span>>();
            long room = -1;
            for (Span span : spans) {
                if (span.length > room) {
                    batches.add(new ArrayList<>());
                    room = limit;
                }
                batches.getLast().add(span);
                room -= span.length;
            }
            return batches;
        }
    }

    Standing standing();

    /** The sandboxes that use the base on all other nodes. */
    int usersElsewhere();

    void setUsers(int users);

    /** Hands over the description of the base, once, so that the loan need not keep it. */
    BaseImage takeImage();

    /**
     * Copies each span to the same offset in {@code into}. After a failure the loan is {@code LOST}.
     *
     * @param part an index into {@link BaseImage#parts}
     */
    void read(int part, List<Span> spans, MemorySegment into) throws IOException;

    @Override
    void close();
}
