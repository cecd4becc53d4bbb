package io.kerf.backup.write;

import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.Label;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.read.EntryCursor;
import io.kerf.backup.read.UniqueChunks;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileTime;
import io.kerf.posix.FileType;
import io.kerf.posix.Stat;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The earlier snapshot that a backup most likely resembles. It says which files are unchanged, and offers bases. */
final class Parent {
    /** A file changed again within the clock tick of its last look keeps its change time. Ticks are at most this long. */
    private static final Duration FINE_TICK = Duration.ofMillis(50);
    /** The same, on file systems that count in seconds or, like FAT, in pairs of them. */
    private static final Duration COARSE_TICK = Duration.ofMillis(2050);

    private static final int HINTS_PER_WRITE = 1024;

    private final Pass pass;
    private final Label label;
    private final @Nullable Snapshot snapshot;
    private final @Nullable EntryCursor entries;
    private final boolean isWhole;

    private Parent(Pass pass, Label label, @Nullable Snapshot snapshot) throws IOException {
        this.pass = pass;
        this.label = label;
        this.snapshot = snapshot;
        this.isWhole = snapshot != null
                && !pass.session().retain(List.of(snapshot.id())).isEmpty();
        this.entries = snapshot == null ? null : new EntryCursor(pass.repository(), snapshot, _ -> metDamage());
    }

    /** Takes the latest of the same series, else the latest of the same paths, else the latest of all. */
    static Parent choose(Pass pass, List<Snapshot> oldestFirst, Label label) throws IOException {
        List<Snapshot> inScope = oldestFirst.stream()
                .filter(snapshot -> snapshot.label().isPrivate() == label.isPrivate())
                .toList();
        Snapshot best = inScope.reversed().stream()
                .max(Comparator.comparingInt(snapshot -> kinship(snapshot.label(), label)))
                .orElse(null);
        var parent = new Parent(pass, label, best);
        if (best != null) {
            // To make a lost patch again, its base must be found, and that may be in any snapshot.
            parent.index(parent.isWhole ? List.of(best) : inScope);
        }
        return parent;
    }

    private static int kinship(Label earlier, Label label) {
        if (earlier.isSameSeries(label)) {
            return 2;
        }
        return earlier.subject().paths().stream().anyMatch(label.subject().paths()::contains) ? 1 : 0;
    }

    @Nullable
    Snapshot snapshot() {
        return snapshot;
    }

    /** Whether the store has vouched for all that the parent refers to, and will keep it for this session. */
    boolean isWhole() {
        return isWhole;
    }

    /** Whether the parent's content may stand for a file without a second look. */
    boolean isTrusted() {
        return isWhole && !pass.doubt().isRaised() && !pass.settings().reread();
    }

    void metDamage() {
        if (isWhole) {
            pass.doubt().raise();
        }
    }

    /** The file that stood in this place. Paths must be asked for in order. */
    @Nullable
    Entry fileAt(BytePath path) throws IOException {
        if (snapshot == null || entries == null) {
            return null;
        }
        List<BytePath> before = snapshot.label().subject().paths();
        List<BytePath> now = label.subject().paths();
        // "v2" is compared with "v1" if each was all that its backup held.
        boolean moved = before.size() == 1
                && now.size() == 1
                && !before.equals(now)
                && path.isWithin(now.getFirst())
                && !path.isWithin(before.getFirst());
        Entry entry = entries.seek(moved ? before.getFirst().resolve(path.below(now.getFirst())) : path);
        return entry != null && entry.type() == FileType.FILE ? entry : null;
    }

    boolean isUnchanged(Entry before, Stat now) {
        Attributes saved = before.attributes();
        return snapshot != null
                && isTrusted()
                && saved.flaw() == Flaw.NONE
                && before.size() == now.size()
                && saved.modified().equals(now.modified())
                && saved.identity().inode() == now.inode()
                && saved.identity().changed().equals(now.changed())
                // Device numbers can change between boots, so within one series they do not count.
                && (snapshot.label().isSameSeries(label)
                        || (snapshot.label().host().equals(label.host())
                                && saved.identity().fileSystem() == now.fileSystem()))
                && hadSettled(now.changed(), snapshot);
    }

    private static boolean hadSettled(FileTime changed, Snapshot snapshot) {
        Duration tick = changed.nanos() % 10_000_000 == 0 ? COARSE_TICK : FINE_TICK;
        return changed.toInstant().isBefore(snapshot.label().time().minus(tick));
    }

    /** Refills a cache that has not seen these snapshots. */
    private void index(List<Snapshot> snapshots) throws IOException {
        var chunks = new UniqueChunks(pass.repository());
        var found = new ArrayList<ChunkRef>();
        for (Snapshot one : snapshots) {
            if (!pass.hints().isIndexed(one.id())) {
                chunks.visit(one, ref -> {
                    found.add(ref);
                    if (found.size() == HINTS_PER_WRITE) {
                        pass.hints().recordFound(found);
                        found.clear();
                    }
                });
                pass.hints().recordFound(found);
                found.clear();
                pass.hints().markIndexed(one.id());
            }
        }
        if (chunks.metDamage()) {
            metDamage();
        }
    }
}
