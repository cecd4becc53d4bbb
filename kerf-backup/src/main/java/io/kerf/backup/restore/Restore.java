package io.kerf.backup.restore;

import io.kerf.backup.Listener;
import io.kerf.backup.Patterns;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Entries;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.Feed;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileSystem;
import io.kerf.posix.Stat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Writes a snapshot into a folder: all that it can, and nothing that it has not verified. Use it once. */
public final class Restore {
    private static final int BATCH_BYTES = 4 << 20;
    private static final int BATCH_STEPS = 512;
    private static final int MAX_WRITERS = 8;
    /** A folder stays open until its batch is done, so it counts for many steps. */
    private static final int STEPS_PER_FOLDER = 8;

    /**
     * What to restore, and how.
     *
     * @param included empty for everything
     * @param keepDamaged whether to keep what is left of a damaged file, under another name
     * @param credentials are never replaced, since an older password or enrolment may open nothing any more
     */
    public record Settings(Patterns included, boolean overwrite, boolean keepDamaged, List<Stat> credentials) {
        boolean protects(Stat existing) {
            return credentials.stream().anyMatch(existing::isSameFile);
        }
    }

    /** How many entries and bytes were restored, and how many problems the listener heard of. */
    public record Result(long entries, long bytes, long problems, boolean metDamage) {}

    private final Repository repository;
    private final Settings settings;
    private final Outcome outcome;
    private final int writers;
    private final Semaphore idleWriters;
    private final HardLinks<EntryJob.Original> links = new HardLinks<>();
    private List<Runnable> batch = new ArrayList<>();
    private long batchBytes;
    private int batchSteps;
    private @Nullable EntryJob current;

    public Restore(Repository repository, Settings settings, Listener listener) {
        this.repository = repository;
        this.settings = settings;
        this.outcome = new Outcome(listener);
        this.writers = Math.min(repository.workers().cores() + 1, MAX_WRITERS);
        this.idleWriters = new Semaphore(writers);
    }

    public Result run(Snapshot snapshot, FileSystem fileSystem, BytePath target) throws IOException {
        fileSystem.leavesOut().ifPresent(outcome.listener::note);
        outcome.listener.started();
        Entries all = new EntryCursor(repository, snapshot, gap -> outcome.damaged(gap.from(), gap.describe()));
        var included = new Included(all, settings.included);
        try (var feed = Feed.walkingAhead(repository, included)) {
            // Before the target is made, so that a pattern that matches nothing leaves nothing behind.
            Feed.Item first = feed.next();
            try (var tree = new TargetTree(fileSystem, target, settings, outcome)) {
                restore(first, feed, new EntryJob.Context(tree, settings, outcome));
            }
        }
        outcome.throwIfAborted();
        for (String pattern : included.unmatched()) {
            outcome.problem(BytePath.of(pattern), "nothing in the snapshot matches this --include");
        }
        return new Result(outcome.entries.sum(), outcome.bytes.sum(), outcome.problems.sum(), outcome.metDamage);
    }

    private void restore(Feed.@Nullable Item first, Feed feed, EntryJob.Context context) {
        try {
            for (Feed.Item item = first; item != null && !outcome.isAborted(); item = feed.next()) {
                if (item instanceof Feed.Start(Entry entry)) {
                    current = start(entry, context);
                } else if (current != null) {
                    plan(item, current);
                }
                if (batchBytes >= BATCH_BYTES || batchSteps >= BATCH_STEPS) {
                    dispatch();
                }
            }
        } catch (IOException | RuntimeException | Error failure) {
            outcome.abort(failure);
        }
        if (current != null) {
            plan(new Feed.End(), current);
        }
        dispatch();
        idleWriters.acquireUninterruptibly(writers);
    }

    private @Nullable EntryJob start(Entry entry, EntryJob.Context context) {
        if (!noteFlaw(entry, outcome.listener)) {
            return null;
        }
        try {
            if (entry.isFolder()) {
                batchSteps += STEPS_PER_FOLDER;
                context.tree().enter(entry);
                outcome.entries.increment();
                return null;
            }
            var job = new EntryJob(context, entry, context.tree().folderFor(entry.path()), links.earlier(entry));
            links.saw(entry, job::asOriginal);
            return job;
        } catch (IOException failure) {
            outcome.failed(entry.path(), "", failure);
            return null;
        }
    }

    /** Tells of what the backup could not save, and returns whether there is anything to restore. */
    static boolean noteFlaw(Entry entry, Listener listener) {
        Flaw flaw = entry.attributes().flaw();
        if (flaw != Flaw.NONE && flaw != Flaw.ATTRIBUTES_LOST) {
            listener.note(entry.path() + " was not saved in full: "
                    + entry.attributes().reason());
        }
        return flaw != Flaw.UNREADABLE || entry.isFolder();
    }

    private void plan(Feed.Item item, EntryJob job) {
        batchSteps++;
        switch (item) {
            case Feed.Data data -> {
                batch.add(job.part(data));
                batchBytes += data.length();
            }
            case Feed.Hole hole -> job.skip(hole.length(), null);
            case Feed.Lost lost -> job.skip(lost.length(), lost.damage());
            case Feed.Start _, Feed.End _ -> {
                batch.add(job.lastPart());
                current = null;
            }
        }
    }

    private void dispatch() {
        List<Runnable> steps = batch;
        batch = new ArrayList<>();
        batchBytes = 0;
        batchSteps = 0;
        idleWriters.acquireUninterruptibly();
        repository.workers().blocking().execute(() -> {
            for (int i = 0; i < steps.size(); i++) {
                try {
                    // Taking each step out of the list lets go of its chunk.
                    steps.set(i, () -> {}).run();
                } catch (RuntimeException | Error failure) {
                    outcome.abort(failure);
                }
            }
            idleWriters.release();
        });
    }
}
