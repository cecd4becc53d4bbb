package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.read.ChunkCache;
import io.kerf.delta.Sketch;
import io.kerf.store.DamagedException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Joins consecutive small files into shared chunks, which compress better and hide the files' sizes.
 *
 * <p>A chunk ends after a file that its content picks, by a hash that renaming and most edits leave alone. When one
 * file changes, its chunk is formed again, from the repository's copy of the others, and becomes a patch. So a snapshot
 * never holds on to a chunk of which it needs only a part.
 */
final class Joiner {
    private static final int MAX_SMALL_FILE = 256 << 10;
    private static final int MEAN_FURTHER_FILES = 3;
    private static final int MAX_FILES_WORTH = 12;

    /** A file: its new bytes, or else where the parent has it. {@code earlier} may be set for both. */
    private record Member(Content content, int length, byte @Nullable [] data, Piece.@Nullable Slice earlier) {}

    private final Pipeline pipeline;
    private final ChunkCache chunks;
    private final Doubt doubt;
    private final int smallBelow;
    private final long key;
    private List<Member> members = new ArrayList<>();
    private int bytes;

    Joiner(Pass pass, Pipeline pipeline, ChunkCache chunks, int minChunk) {
        this.pipeline = pipeline;
        this.chunks = chunks;
        this.doubt = pass.doubt();
        this.smallBelow = Math.min(minChunk, MAX_SMALL_FILE);
        this.key = pass.scope().chunkKeys.domain().deriveLong("joining");
    }

    boolean isSmall(long size) {
        return size < smallBelow;
    }

    boolean isEmpty() {
        return members.isEmpty();
    }

    Content add(byte[] data, @Nullable Entry earlier) throws IOException {
        var content = new Content(isBoundary(data) ? Entry.Layout.JOINED_AT_BOUNDARY : Entry.Layout.JOINED, null);
        return add(new Member(content, data.length, data, earlier == null ? null : firstSlice(earlier)));
    }

    Content addUnchanged(Entry earlier) throws IOException {
        return add(new Member(new Content(earlier.layout(), null), (int) earlier.size(), null, firstSlice(earlier)));
    }

    /** Ends the current chunk. */
    void flush() throws IOException {
        List<Member> group = members;
        int length = bytes;
        members = new ArrayList<>();
        bytes = 0;
        if (group.isEmpty()) {
            return;
        }
        List<ChunkRef> earlier = earlierChunks(group);
        Pipeline.Receiver receiver = receiverFor(group);
        if (earlier.size() == 1 && isExactly(group, earlier.getFirst())) {
            receiver.accept(earlier.getFirst());
        } else {
            pipeline.submit(length, () -> join(group, length), () -> earlier, receiver);
        }
    }

    private Content add(Member member) throws IOException {
        members.add(member);
        bytes += member.length;
        boolean mayEnd = member.content.layout() == Entry.Layout.JOINED_AT_BOUNDARY;
        if (bytes >= (mayEnd ? smallBelow : MAX_FILES_WORTH * smallBelow)) {
            flush();
        }
        return member.content;
    }

    /** With a chance in proportion to the file's size, so that chunks come out alike whatever the files' sizes are. */
    private boolean isBoundary(byte[] data) {
        long draw = new SplittableRandom(key ^ Sketch.stableHash(data)).nextLong();
        return Long.remainderUnsigned(draw, (long) MEAN_FURTHER_FILES * smallBelow) < data.length;
    }

    /** It holds no file's bytes, so that those can be collected while it waits. */
    private static Pipeline.Receiver receiverFor(List<Member> group) {
        List<Content> contents = group.stream().map(Member::content).toList();
        int[] lengths = group.stream().mapToInt(Member::length).toArray();
        return ref -> {
            for (int i = 0, offset = 0; i < lengths.length; offset += lengths[i++]) {
                contents.get(i).complete(List.of(new Piece.Slice(ref, offset, lengths[i])));
            }
        };
    }

    private static Piece.@Nullable Slice firstSlice(Entry entry) {
        return !entry.content().isEmpty() && entry.content().getFirst() instanceof Piece.Slice slice ? slice : null;
    }

    /** The chunks in which these files lay, the one with most of their bytes first. */
    private static List<ChunkRef> earlierChunks(List<Member> group) {
        var shares = new LinkedHashMap<ChunkRef, Long>();
        for (Member member : group) {
            if (member.earlier != null) {
                shares.merge(member.earlier.chunk(), member.earlier.length(), Long::sum);
            }
        }
        return shares.entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                .map(Map.Entry::getKey)
                .toList();
    }

    private static boolean isExactly(List<Member> group, ChunkRef chunk) {
        int offset = 0;
        for (Member member : group) {
            if (member.data != null || member.earlier == null || member.earlier.offset() != offset) {
                return false;
            }
            offset += member.length;
        }
        return offset == chunk.length();
    }

    private byte[] join(List<Member> group, int length) throws IOException {
        byte[] joined = new byte[length];
        int offset = 0;
        for (Member member : group) {
            if (member.data != null) {
                System.arraycopy(member.data, 0, joined, offset, member.length);
            } else if (member.earlier != null) {
                System.arraycopy(read(member.earlier.chunk()), member.earlier.offset(), joined, offset, member.length);
            }
            offset += member.length;
        }
        return joined;
    }

    private byte[] read(ChunkRef chunk) throws IOException {
        try {
            return chunks.read(chunk).data();
        } catch (DamagedException damage) {
            doubt.raise();
            throw damage;
        }
    }
}
