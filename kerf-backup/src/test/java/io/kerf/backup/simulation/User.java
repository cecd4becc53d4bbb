package io.kerf.backup.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.Listener;
import io.kerf.backup.Repository;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.write.Backup;
import io.kerf.backup.write.BackupSettings;
import io.kerf.keys.Keyring;
import io.kerf.store.ObjectId;
import io.kerf.store.Store.Progress;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/** One user of the simulated repository, who remembers what has been promised to them. */
final class User {
    final long number;
    final Keyring keyring;
    private final BackupSettings settings;
    private final List<ObjectId> acknowledged = new ArrayList<>();
    private final Set<ObjectId> forgotten = new HashSet<>();
    private ModelFiles files = new ModelFiles(new TreeMap<>(), new HashMap<>());

    User(long number, Keyring keyring, Path cache) {
        this.number = number;
        this.keyring = keyring;
        this.settings = new BackupSettings("kerf:min=1024,avg=2048,max=8192", 1, true, false, false, cache);
    }

    void backup(Repository repository, Random random) throws IOException {
        ModelFiles saved = files.evolve(random);
        files = saved;
        Instant time = Instant.ofEpochSecond(saved.history().size());
        saved.history().put(time, saved);
        var label = new Label(time, "host", "user", saved.subject(), List.of(), false, null);
        acknowledged.add(new Backup(repository, settings, Listener.SILENT)
                .run(saved, label)
                .snapshot()
                .id());
    }

    void forget(Repository repository, Random random) throws IOException {
        if (!acknowledged.isEmpty()) {
            // If this fails, the snapshot may stay or go.
            ObjectId id = acknowledged.remove(random.nextInt(acknowledged.size()));
            repository.store().forget(List.of(id));
            forgotten.add(id);
        }
    }

    /** Reads one snapshot while others work. Only forgetting it may stop that. */
    void restore(Repository repository) throws IOException {
        for (Snapshot snapshot : Snapshots.of(repository).readable().reversed()) {
            if (acknowledged.contains(snapshot.id())) {
                try {
                    assertRestores(repository, snapshot);
                } catch (IOException failure) {
                    if (acknowledged.contains(snapshot.id())) {
                        throw failure;
                    }
                }
                return;
            }
        }
    }

    /** Every promise holds, and a snapshot that was never acknowledged is whole too if it is there at all. */
    void verify(Repository repository) throws IOException {
        Snapshots snapshots = Snapshots.of(repository);
        assertThat(snapshots.unreadable()).isEmpty();
        assertThat(snapshots.readable())
                .map(Snapshot::id)
                .containsAll(acknowledged)
                .noneMatch(forgotten::contains);
        for (Snapshot snapshot : snapshots.readable()) {
            assertRestores(repository, snapshot);
        }
        // A forget that was cut short may have taken the marker of its snapshot.
        assertThat(repository.store().check(1, Progress.NONE).problems())
                .allMatch(problem -> problem.contains("has no marker")
                        && acknowledged.stream().noneMatch(id -> problem.contains(id.brief())));
    }

    private void assertRestores(Repository repository, Snapshot snapshot) throws IOException {
        assertThat(ModelFiles.read(repository, snapshot))
                .isEqualTo(files.history().get(snapshot.label().time()).files());
    }
}
