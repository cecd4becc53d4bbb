package io.kerf.backup.upkeep;

import io.kerf.backup.Repository;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.ChunkCache;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.ObjectSource;
import io.kerf.backup.read.PieceCursor;
import io.kerf.posix.BytePath;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Compares two snapshots path by path. It reads content only where the references alone cannot tell. */
public final class Diff {
    /** How an entry differs. */
    public enum Change {
        ADDED,
        REMOVED,
        /** In type, content, link target or device. */
        MODIFIED,
        /** Only in mode, owner, time or extended attributes. */
        METADATA
    }

    /** Hears of each difference, in the order of the paths. */
    public interface Visitor {
        void visit(BytePath path, Change change) throws IOException;
    }

    private final Repository repository;
    private final ChunkCache chunks;

    public Diff(Repository repository) {
        this.repository = repository;
        this.chunks = new ChunkCache(ObjectSource.of(repository.store()));
    }

    public void run(Snapshot from, Snapshot to, Visitor visitor) throws IOException {
        var olds = new EntryCursor(repository, from, EntryCursor.OnGap.FAIL);
        var news = new EntryCursor(repository, to, EntryCursor.OnGap.FAIL);
        Entry old = olds.next();
        for (Entry now = news.next(); now != null; now = news.next()) {
            for (; old != null && old.path().compareTo(now.path()) < 0; old = olds.next()) {
                visitor.visit(old.path(), Change.REMOVED);
            }
            if (old == null || !old.path().equals(now.path())) {
                visitor.visit(now.path(), Change.ADDED);
                continue;
            }
            if (!isSameContent(old, now)) {
                visitor.visit(now.path(), Change.MODIFIED);
            } else if (!isSameMetadata(old.attributes(), now.attributes())) {
                visitor.visit(now.path(), Change.METADATA);
            }
            old = olds.next();
        }
        for (; old != null; old = olds.next()) {
            visitor.visit(old.path(), Change.REMOVED);
        }
    }

    private static boolean isSameMetadata(Attributes one, Attributes other) {
        return one.mode() == other.mode()
                && one.user() == other.user()
                && one.group() == other.group()
                && one.modified().equals(other.modified())
                && one.xattrs().equals(other.xattrs())
                && one.flaw() == other.flaw();
    }

    private boolean isSameContent(Entry one, Entry other) throws IOException {
        return one.type() == other.type()
                && one.linkTarget().equals(other.linkTarget())
                && one.device() == other.device()
                && one.size() == other.size()
                && (one.content().equals(other.content()) || isSameBytes(new Side(one), new Side(other), one.size()));
    }

    private boolean isSameBytes(Side one, Side other, long size) throws IOException {
        for (long position = 0; position < size; ) {
            long length = Math.min(one.moveTo(position), other.moveTo(position));
            boolean isSamePlace = one.slice == null
                    ? other.slice == null
                    : other.slice != null
                            && one.slice
                                    .chunk()
                                    .tag()
                                    .equals(other.slice.chunk().tag())
                            && one.offset == other.offset;
            if (!isSamePlace && !Arrays.equals(one.read((int) length), other.read((int) length))) {
                return false;
            }
            position += length;
        }
        return true;
    }

    /** A position in one of the two files. The slice is null in a hole. */
    private final class Side {
        private final PieceCursor pieces;
        private Piece.@Nullable Slice slice;
        private int offset;

        Side(Entry entry) {
            this.pieces = new PieceCursor(repository, entry.content());
        }

        /** Returns how far the piece at that position reaches. */
        long moveTo(long position) throws IOException {
            if (position == pieces.end()) {
                slice = pieces.next() instanceof Piece.Slice next ? next : null;
            }
            offset = slice == null ? 0 : (int) (slice.offset() + position - pieces.start());
            return pieces.end() - position;
        }

        byte[] read(int length) throws IOException {
            return slice == null
                    ? new byte[length]
                    : Arrays.copyOfRange(chunks.read(slice.chunk()).data(), offset, offset + length);
        }
    }
}
