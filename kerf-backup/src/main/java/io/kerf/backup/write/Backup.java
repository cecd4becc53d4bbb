package io.kerf.backup.write;

import io.kerf.backup.Listener;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.store.DamagedException;
import io.kerf.store.MissingObjectsException;
import io.kerf.store.Store;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Makes one snapshot. If a prune takes something away under it, or it meets damage, it goes through its source again;
 * what it has stored already is then found and not stored twice.
 */
public final class Backup {
    private static final int MAX_PASSES = 6;

    /**
     * What a backup did.
     *
     * @param readBytes read from the source
     * @param newBytes in the chunks that the repository did not have
     * @param storedBytes added to the repository, after patches and compression
     */
    public record Result(Snapshot snapshot, long readBytes, long newBytes, long storedBytes) {}

    private final Repository repository;
    private final BackupSettings settings;
    private final Listener listener;

    public Backup(Repository repository, BackupSettings settings, Listener listener) {
        this.repository = repository;
        this.settings = settings;
        this.listener = listener;
    }

    public Result run(Source source, Label label) throws IOException {
        var tally = new Tally();
        boolean careful = false;
        for (int pass = 1; ; pass++) {
            boolean mayRepeat = source.isRepeatable() && pass < MAX_PASSES;
            try {
                Snapshot snapshot = pass(source, label, tally, careful, mayRepeat);
                if (snapshot != null) {
                    return new Result(snapshot, tally.read.sum(), tally.fresh.sum(), tally.stored.sum());
                }
                careful = true;
                listener.note(
                        "The repository is damaged; verifying all that this snapshot shares. Run 'kerf check' soon.");
            } catch (MissingObjectsException gone) {
                if (!mayRepeat) {
                    throw new IOException(
                            "no snapshot was saved, as " + gone.getMessage() + "; run the backup again", gone);
                }
                listener.note("Data that this backup relied on has been pruned; storing it again.");
            }
        }
    }

    /** Returns null if the pass has to be repeated with care. */
    private @Nullable Snapshot pass(Source source, Label label, Tally tally, boolean careful, boolean mayRepeat)
            throws IOException {
        listener.started();
        Store store = repository.store();
        Snapshots earlier = Snapshots.of(repository);
        var scope = new Scope(repository, label.isPrivate());
        try (Store.Session session = settings.dryRun() ? new DrySession(store) : store.begin();
                Hints hints = Hints.open(settings.dryRun() ? null : settings.cache(), scope)) {
            // A root that the catalog calls whole and that cannot be read is damage that no repair has seen yet.
            boolean unrepaired = !session.retain(earlier.unreadable().keySet()).isEmpty();
            var pass = new Pass(repository, settings, scope, session, hints, tally, new Doubt(careful || unrepaired));
            Parent parent = Parent.choose(pass, earlier.readable(), label);
            boolean repeatOnDamage = mayRepeat && !pass.doubt().isRaised() && !settings.dryRun();
            Snapshot snapshot;
            try (var writer = new SnapshotWriter(pass, parent)) {
                source.writeTo(writer);
                snapshot = writer.finish(label);
            } catch (DamagedException damage) {
                if (repeatOnDamage && pass.doubt().isRaised()) {
                    return null;
                }
                throw damage;
            }
            if (repeatOnDamage && pass.doubt().isRaised()) {
                return null;
            }
            if (!careful && pass.doubt().isRaised() && !settings.dryRun()) {
                listener.note("The repository is damaged. Run 'kerf check' soon.");
            }
            session.commit(snapshot.id());
            hints.markIndexed(snapshot.id());
            return snapshot;
        }
    }
}
