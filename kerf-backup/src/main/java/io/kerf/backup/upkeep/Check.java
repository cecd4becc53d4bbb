package io.kerf.backup.upkeep;

import io.kerf.backup.Passwords;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Piece;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.format.Span;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.PieceCursor;
import io.kerf.backup.read.Snapshots;
import io.kerf.posix.BytePath;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Checks the store, opens the metadata of every snapshot, and names the files that any damage affects. */
public final class Check {
    /** A file of a snapshot that cannot be restored whole, or the start of a run of them. */
    public record Loss(ObjectId snapshot, BytePath path, String reason) {}

    /** What a check found. */
    public record Result(int snapshots, int packs, int packsRead, List<String> problems, List<Loss> losses) {
        public boolean isSound() {
            return problems.isEmpty() && losses.isEmpty();
        }
    }

    private final Repository repository;
    private final Set<ObjectId> affected;
    private final Set<Object> seen = new HashSet<>();
    private final List<Loss> losses = new ArrayList<>();

    private Check(Repository repository, Set<ObjectId> affected) {
        this.repository = repository;
        this.affected = affected;
    }

    /** Reads the given share of the packs in full, from 0 to 1. */
    public static Result run(Repository repository, double shareToRead, Store.Progress progress) throws IOException {
        Store.CheckReport report = repository.store().check(shareToRead, progress);
        var problems = new ArrayList<>(report.problems());
        for (Passwords.Key key : new Passwords(repository.store()).list()) {
            if (key.file() == null ? !key.isOfLaterVersion() : !key.file().isSound()) {
                problems.add(
                        "key " + key.name() + " is damaged; replace it with 'kerf key passwd' or 'kerf key remove'");
            }
        }
        var check = new Check(repository, report.affected());
        Snapshots snapshots = Snapshots.of(repository);
        snapshots
                .unreadable()
                .forEach((id, reason) ->
                        check.losses.add(new Loss(id, BytePath.EMPTY, "the whole snapshot is lost: " + reason)));
        for (Snapshot snapshot : snapshots.readable()) {
            check.walk(snapshot);
        }
        if (!check.losses.isEmpty()) {
            // One that was forgotten and pruned meanwhile is no damage.
            Set<ObjectId> remaining = Set.copyOf(repository.store().snapshots());
            check.losses.removeIf(loss -> !remaining.contains(loss.snapshot));
        }
        int count = snapshots.readable().size() + snapshots.unreadable().size();
        return new Result(count, report.packs(), report.packsRead(), problems, check.losses);
    }

    private void walk(Snapshot snapshot) throws IOException {
        int lossesBefore = losses.size();
        var opened = new HashSet<Object>();
        EntryCursor entries = new EntryCursor(
                        repository, snapshot, gap -> losses.add(new Loss(snapshot.id(), gap.from(), gap.describe())))
                .only((Span span) -> isUnseen(span, opened));
        for (Entry entry = entries.next(); entry != null; entry = entries.next()) {
            String reason = damageIn(entry, opened);
            if (reason != null) {
                losses.add(new Loss(snapshot.id(), entry.path(), reason));
            }
        }
        // Only what proved sound may be passed over in later snapshots.
        if (losses.size() == lossesBefore) {
            seen.addAll(opened);
        }
    }

    private boolean isUnseen(Object part, Set<Object> opened) {
        opened.add(part);
        return !seen.contains(part);
    }

    private @Nullable String damageIn(Entry entry, Set<Object> opened) throws IOException {
        PieceCursor pieces = new PieceCursor(repository, entry.content()).only(branch -> isUnseen(branch, opened));
        try {
            for (Piece piece = pieces.next(); piece != null; piece = pieces.next()) {
                if (piece instanceof Piece.Slice slice
                        && affected.contains(slice.chunk().id())) {
                    return "its content is damaged, first at byte " + pieces.start();
                }
            }
            return null;
        } catch (DamagedException damage) {
            return damage.getMessage();
        }
    }
}
