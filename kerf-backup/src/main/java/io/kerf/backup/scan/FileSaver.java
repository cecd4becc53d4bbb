package io.kerf.backup.scan;

import static io.kerf.backup.scan.UnreadableException.guard;

import io.kerf.backup.Listener;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.write.Content;
import io.kerf.backup.write.ContentWriter;
import io.kerf.backup.write.SnapshotWriter;
import io.kerf.posix.FileType;
import io.kerf.posix.Node;
import io.kerf.posix.OpenFile;
import io.kerf.posix.Stat;
import io.kerf.posix.Xattr;
import io.kerf.text.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Saves regular files, reading each only if it may have changed, and again if it changes meanwhile. */
final class FileSaver {
    private static final int ATTEMPTS = 3;
    /** Files in /proc claim to be empty, and some never end. */
    private static final long MAX_UNANNOUNCED = 64 << 20;

    /** An entry with its content. */
    record Saved(Attributes attributes, Content content) {}

    private record Small(Attributes attributes, ByteBuffer data) {}

    /** What is known of a file before its turn comes. */
    static final class Plan {
        private final Walker.Found found;
        private final @Nullable Entry earlier;
        private final boolean isUnchanged;
        private @Nullable Small ahead;

        private Plan(Walker.Found found, @Nullable Entry earlier, boolean isUnchanged) {
            this.found = found;
            this.earlier = earlier;
            this.isUnchanged = isUnchanged;
        }

        long size() {
            return found.stat().size();
        }
    }

    private final SnapshotWriter writer;
    private final Listener listener;
    private final ByteBuffer ownRoom;

    FileSaver(SnapshotWriter writer, Listener listener) {
        this.writer = writer;
        this.listener = listener;
        this.ownRoom = ByteBuffer.allocateDirect(writer.smallBelow());
    }

    static Attributes attributesOf(Node node, Stat stat) {
        try {
            List<Xattr> xattrs = node.xattrs();
            if (Attributes.sizeOf(xattrs) > Attributes.MAX_XATTR_BYTES) {
                throw new IOException("they exceed the limit of 4 MiB");
            }
            return Attributes.of(stat, xattrs);
        } catch (IOException failure) {
            String reason = "its extended attributes cannot be read: " + Failures.reason(failure);
            return Attributes.of(stat, List.of()).withFlaw(Flaw.XATTRS_UNREADABLE, reason);
        }
    }

    int smallBelow() {
        return writer.smallBelow();
    }

    /** Files must be planned in the order of their paths. */
    Plan plan(Walker.Found found) throws IOException {
        Entry earlier = writer.earlierFile(found.path());
        boolean isUnchanged = earlier != null && writer.isUnchanged(earlier, found.stat());
        if (!isUnchanged) {
            listener.reading(found.path());
        }
        return new Plan(found, earlier, isUnchanged);
    }

    boolean mayReadAhead(Plan plan) {
        return !plan.isUnchanged
                && plan.size() < smallBelow()
                && plan.found.stat().links() <= 1;
    }

    /** Reads a small file into the room, on any thread. If anything is unusual, it leaves the file to {@link #save}. */
    void readAhead(Plan plan, ByteBuffer room) {
        Stat before = plan.found.stat();
        try (OpenFile file = plan.found.folder().openFile(plan.found.name())) {
            Attributes attributes = attributesOf(file, before);
            ByteBuffer data = readIfSmall(file, before, room);
            if (data != null && file.stat().isSameVersion(before)) {
                plan.ahead = new Small(attributes, data);
            }
        } catch (IOException forSaveToReport) {
            plan.ahead = null;
        }
    }

    Saved save(Plan plan) throws IOException {
        if (plan.ahead != null) {
            return new Saved(plan.ahead.attributes, writer.small(plan.ahead.data, plan.earlier));
        }
        Walker.Found found = plan.found;
        Stat stat = found.stat();
        Entry earlier = plan.earlier;
        Content linked = stat.links() > 1 ? writer.linked(Attributes.Identity.of(stat), stat.size()) : null;
        if (earlier != null && plan.isUnchanged) {
            listener.advanced(stat.size());
            // Setting an extended attribute would have moved the change time.
            return new Saved(
                    Attributes.of(stat, earlier.attributes().xattrs()),
                    linked != null ? linked : writer.unchanged(earlier));
        }
        if (linked != null) {
            listener.advanced(stat.size());
            return new Saved(attributesOf(guard(() -> found.folder().entry(found.name())), stat), linked);
        }
        for (int attempt = 1; ; attempt++) {
            Saved saved;
            try (OpenFile file = guard(() -> found.folder().openFile(found.name()))) {
                saved = read(file, earlier, attempt == ATTEMPTS);
            }
            if (saved != null) {
                return saved;
            }
        }
    }

    /** Returns null if the file changed and there is another attempt. */
    private @Nullable Saved read(OpenFile file, @Nullable Entry earlier, boolean isLastAttempt) throws IOException {
        // The walk's own look may be as old as the large files before this one took.
        Stat before = guard(file::stat);
        if (before.type() != FileType.FILE) {
            throw new UnreadableException(new FileSystemException(null, null, "It was replaced while being saved"));
        }
        Attributes attributes = attributesOf(file, before);
        ByteBuffer small = readIfSmall(file, before, ownRoom.clear());
        ContentWriter large = small == null ? readLarge(file, before, earlier) : null;
        if (!guard(file::stat).isSameVersion(before)) {
            if (!isLastAttempt) {
                return null;
            }
            attributes = attributes.withFlaw(
                    Flaw.CHANGED, "it kept changing while it was read, so its copy may mix versions");
        }
        return new Saved(
                attributes, large != null ? large.finish() : writer.small(Objects.requireNonNull(small), earlier));
    }

    /** Takes the next bytes of the room. Null for a file that is large, has holes, or is not of the size that it claims. */
    private @Nullable ByteBuffer readIfSmall(OpenFile file, Stat stat, ByteBuffer room) throws IOException {
        if (stat.size() >= smallBelow()
                || (stat.allocated() < stat.size() && guard(() -> file.nextHole(0)) < stat.size())) {
            return null;
        }
        int size = (int) stat.size();
        // A file that claims to be empty must prove it.
        ByteBuffer data = room.slice(room.position(), Math.max(size, 1));
        if (guard(() -> file.read(0, data)) != size) {
            return null;
        }
        listener.advanced(size);
        room.position(room.position() + size);
        return data.flip();
    }

    private ContentWriter readLarge(OpenFile file, Stat stat, @Nullable Entry earlier) throws IOException {
        ContentWriter content = writer.large(earlier);
        if (stat.size() == 0) {
            var stretch = new Stretch(file, 0, MAX_UNANNOUNCED);
            content.append(stretch);
            if (stretch.position == MAX_UNANNOUNCED) {
                throw new UnreadableException(
                        new IOException("It claims to be empty and gives more than 64 MiB; save it with --stdin"));
            }
        }
        for (long position = 0; position < stat.size(); ) {
            long from = position;
            long start = Math.min(guard(() -> file.nextData(from)), stat.size());
            long end = Math.min(Math.max(guard(() -> file.nextHole(start)), start + 1), stat.size());
            content.appendHole(start - position);
            listener.advanced(start - position);
            var stretch = new Stretch(file, start, end);
            content.append(stretch);
            position = stretch.position < end ? stat.size() : end;
        }
        return content;
    }

    /** The bytes between two positions, or fewer if the file ends first. */
    private final class Stretch implements ContentWriter.Input {
        private final OpenFile file;
        private final long end;
        private long position;

        Stretch(OpenFile file, long start, long end) {
            this.file = file;
            this.position = start;
            this.end = end;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = guard(() -> file.read(position, into, offset, (int) Math.min(length, end - position)));
            position += count;
            listener.advanced(count);
            return count;
        }
    }
}
