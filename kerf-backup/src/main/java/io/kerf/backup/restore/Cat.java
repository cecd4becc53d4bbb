package io.kerf.backup.restore;

import io.kerf.backup.Listener;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.read.Feed;
import io.kerf.posix.FileType;
import io.kerf.store.DamagedException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.List;

/** Writes a file's content to a stream, and stops before the first byte that it cannot verify. */
public final class Cat {
    private static final byte[] ZEROS = new byte[64 << 10];

    private Cat() {}

    public static void write(Repository repository, Entry entry, OutputStream out, Listener listener)
            throws IOException {
        if (entry.type() != FileType.FILE) {
            throw new IOException(entry.path() + " is not a regular file; 'kerf ls' shows what it is");
        }
        if (entry.attributes().flaw() == Flaw.UNREADABLE) {
            throw new IOException(
                    entry.path() + " was not saved: " + entry.attributes().reason());
        }
        Restore.noteFlaw(entry, listener);
        try (var feed = new Feed(repository, new ArrayDeque<>(List.of(entry))::pollFirst)) {
            feed.next();
            copyToEnd(feed, entry, out, true, listener);
        }
    }

    /** Copies the content of the entry that the feed has just started. */
    static void copyToEnd(Feed feed, Entry entry, OutputStream out, boolean fillHoles, Listener listener)
            throws IOException {
        try {
            for (Feed.Item item = feed.next(); item != null && !(item instanceof Feed.End); item = feed.next()) {
                if (item instanceof Feed.Data data) {
                    out.write(data.bytes(), data.offset(), data.length());
                    listener.advanced(data.length());
                } else if (item instanceof Feed.Hole(long length)) {
                    writeZeros(out, fillHoles ? length : 0);
                    listener.advanced(length);
                } else if (item instanceof Feed.Lost lost) {
                    throw lost.damage();
                }
            }
        } catch (DamagedException damage) {
            throw new DamagedException(
                    entry.path() + ": " + damage.getMessage() + "; the output stops there. Run 'kerf repair'", damage);
        }
    }

    static void writeZeros(OutputStream out, long count) throws IOException {
        for (long left = count; left > 0; left -= ZEROS.length) {
            out.write(ZEROS, 0, (int) Math.min(left, ZEROS.length));
        }
    }
}
