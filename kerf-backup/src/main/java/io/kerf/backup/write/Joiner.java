package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.read.ChunkCache;
import io.kerf.delta.Bytes;
import io.kerf.delta.Sketch;
import io.kerf.store.DamagedException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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

    /** A file, and where the parent has it, which is known for all that were not read. */
    private record Member(Content content, boolean wasRead, Piece.@Nullable Slice earlier) {
        int length() {
            return (int) content.size();
        }
    }

    private final Pipeline pipeline;
    private final ChunkCache chunks;
    private final Doubt doubt;
    private final int smallBelow;
    private final long key;
    /** The files that were read, each at its place in the chunk. */
    private final byte[] joined;

    private List<Member> members = new ArrayList<>();
    private int bytes;

    Joiner(Pass pass, Pipeline pipeline, ChunkCache chunks, int minChunk) {
        this.pipeline = pipeline;
        this.chunks = chunks;
        this.doubt = pass.doubt();
        this.smallBelow = Math.min(minChunk, MAX_SMALL_FILE);
        // An unchanged file stays joined, though it was small only by an earlier backup's chunker.
        this.joined = new byte[MAX_FILES_WORTH * smallBelow + MAX_SMALL_FILE];
        this.key = pass.scope().chunkKeys.domain().deriveLong("joining");
    }

    int smallBelow() {
        return smallBelow;
    }

    boolean isEmpty() {
        return members.isEmpty();
    }

    Content add(ByteBuffer data, @Nullable Entry earlier) throws IOException {
        int length = data.remaining();
        data.get(joined, bytes, length);
        var content =
                new Content(isBoundary(length) ? Entry.Layout.JOINED_AT_BOUNDARY : Entry.Layout.JOINED, length, null);
        return add(new Member(content, true, earlier == null ? null : firstSlice(earlier)));
    }

    Content addUnchanged(Entry earlier) throws IOException {
        return add(new Member(new Content(earlier.layout(), earlier.size(), null), false, firstSlice(earlier)));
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
            pipeline.submitJoined(
                    new Bytes(joined, 0, length), chunk -> fillInUnchanged(chunk, group), () -> earlier, receiver);
        }
    }

    private Content add(Member member) throws IOException {
        members.add(member);
        bytes += member.length();
        boolean mayEnd = member.content.layout() == Entry.Layout.JOINED_AT_BOUNDARY;
        if (bytes >= (mayEnd ? smallBelow : MAX_FILES_WORTH * smallBelow)) {
            flush();
        }
        return member.content;
    }

    /** With a chance in proportion to the file's size, so that chunks come out alike whatever the files' sizes are. */
    private boolean isBoundary(int length) {
        long draw = new SplittableRandom(key ^ Sketch.stableHash(joined, bytes, bytes + length)).nextLong();
        return Long.remainderUnsigned(draw, (long) MEAN_FURTHER_FILES * smallBelow) < length;
    }

    private static Pipeline.Receiver receiverFor(List<Member> group) {
        return ref -> {
            int offset = 0;
            for (Member member : group) {
                member.content.complete(List.of(new Piece.Slice(ref, offset, member.length())));
                offset += member.length();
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
            if (member.wasRead || member.earlier == null || member.earlier.offset() != offset) {
                return false;
            }
            offset += member.length();
        }
        return offset == chunk.length();
    }

    private void fillInUnchanged(Bytes chunk, List<Member> group) throws IOException {
        int offset = chunk.start();
        for (Member member : group) {
            if (!member.wasRead) {
                Piece.Slice earlier = Objects.requireNonNull(member.earlier);
                System.arraycopy(read(earlier.chunk()), earlier.offset(), chunk.array(), offset, member.length());
            }
            offset += member.length();
        }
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
