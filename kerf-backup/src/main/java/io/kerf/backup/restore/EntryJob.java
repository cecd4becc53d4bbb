package io.kerf.backup.restore;

import io.kerf.backup.format.Entry;
import io.kerf.backup.read.Feed;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import io.kerf.posix.Node;
import io.kerf.posix.OpenFile;
import io.kerf.store.DamagedException;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Restores one entry other than a folder. Several threads may write its parts, and the last one finishes it. A file
 * that fails is removed, and one that it was to replace stays.
 */
final class EntryJob {
    private static final int WRITTEN_AT_ONCE = 256 << 10;

    /** What all the jobs of a restore share. */
    record Context(TargetTree tree, Restore.Settings settings, Outcome outcome) {}

    /** An entry to which later ones are hard links. {@code restored} tells whether it came out whole. */
    record Original(BytePath path, CompletableFuture<Boolean> restored) {}

    private final Context context;
    private final Outcome outcome;
    private final Entry entry;
    private final TargetFolder folder;
    private final @Nullable Original original;
    private final CompletableFuture<Boolean> restored = new CompletableFuture<>();
    private final AtomicInteger unfinishedParts = new AtomicInteger(1);
    private boolean begun;
    private boolean isLink;
    private @Nullable BytePath createdAs;
    private @Nullable OpenFile file;
    private volatile @Nullable IOException failure;
    private volatile @Nullable DamagedException damage;
    private volatile boolean hasGaps;

    EntryJob(Context context, Entry entry, TargetFolder folder, @Nullable Original original) {
        this.context = context;
        this.outcome = context.outcome;
        this.entry = entry;
        this.folder = folder.hold();
        this.original = original;
    }

    Original asOriginal() {
        return new Original(entry.path(), restored);
    }

    /** The work of writing one part. It must be run, and be asked for before {@link #lastPart}. */
    Runnable part(Feed.Data data) {
        unfinishedParts.incrementAndGet();
        return () -> run(data);
    }

    Runnable lastPart() {
        return () -> run(null);
    }

    void skip(long length, @Nullable DamagedException cause) {
        hasGaps = true;
        if (cause != null) {
            damage = cause;
        }
        outcome.listener.advanced(length);
    }

    private void run(Feed.@Nullable Data data) {
        try {
            OpenFile opened = outcome.isAborted() ? null : begin();
            if (data != null
                    && opened != null
                    && failure == null
                    && (damage == null || context.settings.keepDamaged())) {
                write(opened, data);
            }
            outcome.listener.advanced(data == null ? 0 : data.length());
        } catch (IOException | RuntimeException | Error notOfThisEntry) {
            outcome.abort(notOfThisEntry);
        }
        if (unfinishedParts.decrementAndGet() == 0) {
            try {
                restored.complete(finish());
            } finally {
                restored.complete(false);
                folder.release();
            }
        }
    }

    private void write(OpenFile opened, Feed.Data data) throws IOException {
        byte[] bytes;
        try {
            bytes = data.bytes();
        } catch (DamagedException cause) {
            hasGaps = true;
            damage = cause;
            return;
        }
        try {
            opened.write(data.position(), bytes, data.offset(), data.length());
        } catch (IOException cause) {
            failure = cause;
        }
    }

    /** Creates the entry on the first call. Returns the file, if there is one to write to. */
    private synchronized @Nullable OpenFile begin() {
        if (!begun) {
            begun = true;
            try {
                createOrStandBy();
            } catch (IOException cause) {
                failure = cause;
            }
        }
        return file;
    }

    private void createOrStandBy() throws IOException {
        try {
            // An interrupted restore must not leave a half-written file under its real name.
            if (entry.size() < WRITTEN_AT_ONCE) {
                create(entry.path().name());
                return;
            }
        } catch (FileAlreadyExistsException taken) {
            // Whether it may be replaced is decided next.
        }
        requireReplaceable(entry.path().name());
        if (context.settings.overwrite() && wouldReplaceCredential()) {
            outcome.listener.note(entry.path() + " leads Kerf to a password or enrolment, and was left as it is.");
            return;
        }
        create(BytePath.of(
                ".kerf-" + Long.toHexString(ThreadLocalRandom.current().nextLong())));
    }

    private boolean wouldReplaceCredential() throws IOException {
        try {
            return context.settings.protects(
                    folder.handle.entry(entry.path().name()).stat());
        } catch (NoSuchFileException free) {
            return false;
        }
    }

    private void requireReplaceable(BytePath name) throws IOException {
        if (!context.settings.overwrite()) {
            try {
                folder.handle.entry(name).stat();
            } catch (NoSuchFileException free) {
                return;
            }
            throw new IOException(
                    (name.equals(entry.path().name()) ? "it" : name) + " exists already; --overwrite replaces it");
        }
    }

    private void create(BytePath name) throws IOException {
        isLink = original != null && original.restored.join() && link(original.path, name);
        if (!isLink) {
            switch (entry.type()) {
                case FILE -> file = folder.handle.createFile(name);
                case SYMLINK -> folder.handle.createSymlink(name, entry.linkTarget());
                default -> folder.handle.createSpecial(name, entry.type(), entry.device());
            }
        }
        createdAs = name;
    }

    private boolean link(BytePath existing, BytePath name) throws FileAlreadyExistsException {
        try {
            context.tree.link(existing, folder.handle, name);
            return true;
        } catch (FileAlreadyExistsException taken) {
            throw taken;
        } catch (IOException impossibleHere) {
            outcome.noteOnce("Some hard links cannot be made here, and were restored as copies.");
            return false;
        }
    }

    private synchronized boolean finish() {
        DamagedException lost = isLink ? null : damage;
        BytePath name = createdAs;
        boolean isPlaced = false;
        try (OpenFile opened = file) {
            if (name != null
                    && failure == null
                    && !outcome.isAborted()
                    && (lost == null || context.settings.keepDamaged())) {
                complete(name, opened);
                place(name, lost == null ? entry.path().name() : damagedName());
                isPlaced = true;
            }
        } catch (IOException cause) {
            failure = cause;
            isPlaced = false;
        }
        if (name != null && !isPlaced) {
            discard(name);
        }
        return report(isPlaced, lost);
    }

    private void complete(BytePath name, @Nullable OpenFile opened) throws IOException {
        if (opened != null && hasGaps) {
            opened.setLength(entry.size());
        }
        if (!isLink) {
            Node node = opened != null ? opened : folder.handle.entry(name);
            if (entry.type() != FileType.SYMLINK) {
                folder.disinherit(node, false);
            }
            AttributeWriter.apply(entry, node, outcome);
        }
        if (opened != null) {
            // A network file system may report a failed write only now.
            opened.close();
        }
    }

    private void place(BytePath name, BytePath wanted) throws IOException {
        if (!name.equals(wanted)) {
            requireReplaceable(wanted);
            folder.handle.rename(name, wanted);
        }
    }

    private BytePath damagedName() {
        return BytePath.of(entry.path().name() + ".kerf-damaged");
    }

    private void discard(BytePath name) {
        try {
            folder.handle.delete(name);
        } catch (IOException cause) {
            outcome.failed(folder.path.resolve(name), "it is incomplete and cannot be removed: ", cause);
        }
    }

    private boolean report(boolean isPlaced, @Nullable DamagedException lost) {
        IOException cause = failure;
        if (cause != null) {
            outcome.failed(entry.path(), "", cause);
        } else if (lost != null) {
            outcome.damaged(
                    entry.path(), lost.getMessage() + (isPlaced ? "; what is left is in " + damagedName() : ""));
        } else if (isPlaced) {
            outcome.entries.increment();
            outcome.bytes.add(entry.size());
            return true;
        }
        return false;
    }
}
