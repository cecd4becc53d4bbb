package io.kerf.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.backup.format.AttributeCodec;
import io.kerf.backup.format.Attributes;
import io.kerf.backup.format.Entry;
import io.kerf.backup.format.Flaw;
import io.kerf.backup.format.ListingCodec;
import io.kerf.backup.format.Metadata;
import io.kerf.backup.format.Snapshot;
import io.kerf.backup.format.Span;
import io.kerf.backup.restore.Restore;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileType;
import io.kerf.store.ObjectId;
import io.kerf.store.Store;
import io.kerf.store.StoredObject;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RestoreSafetyTest extends Workbench {
    private static final Attributes PLAIN = Attributes.unknown(Flaw.NONE, "");

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void linksInTheTargetAreNeverFollowed(boolean overwrite) throws IOException {
        write("folder/file", text(1, 10));
        write("file", text(2, 10));
        write("hard", text(3, 10));
        Shell.run(top, """
                mkdir outside target; echo precious > outside/file
                ln -s ../outside target/folder; ln -s ../outside/file target/file; ln outside/file target/hard""");
        Restore.Result result = restore(
                backup().snapshot(),
                top.resolve("target"),
                new Restore.Settings(Patterns.NONE, overwrite, false, List.of()));

        assertThat(Shell.run(top, "ls outside; cat outside/file")).isEqualTo("file\nprecious\n");
        assertThat(result.problems()).isEqualTo(overwrite ? 2 : 4);
        // Such as /lib, which the backup of a path behind it has stored as a folder.
        assertThat(top.resolve("target/folder")).isSymbolicLink();
        assertThat(Files.isSymbolicLink(top.resolve("target/file"))).isNotEqualTo(overwrite);
    }

    @ParameterizedTest
    @ValueSource(strings = {"../escaped", "a/../../escaped"})
    void aCraftedPathIsRefused(String path) throws IOException {
        Snapshot crafted = craft(Entry.of(BytePath.of(path), FileType.FILE, PLAIN));
        restore(crafted, top.resolve("target"), EVERYTHING);
        assertThat(problems).singleElement().asString().contains("leads out of its folder");
        assertThat(top.resolve("escaped")).doesNotExist();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCraftedSnapshotCannotWriteThroughItsOwnLink(boolean overwrite) throws IOException {
        Path outside = Files.createDirectory(top.resolve("outside"));
        Snapshot crafted = craft(
                new Entry(
                        BytePath.of("a"),
                        FileType.SYMLINK,
                        Entry.Layout.ALONE,
                        List.of(),
                        BytePath.of(outside.toString()),
                        0,
                        PLAIN),
                Entry.of(BytePath.of("a/planted"), FileType.FILE, PLAIN));
        restore(crafted, top.resolve("target"), new Restore.Settings(Patterns.NONE, overwrite, false, List.of()));
        assertThat(outside).isEmptyDirectory();
        assertThat(problems).hasSize(1);
    }

    @Test
    void damageNeverCostsTheFileThatWasToBeReplaced() throws IOException {
        write("file", random(1, 500_000));
        Snapshot snapshot = backup().snapshot();
        flip(packs().getFirst(), 1000);
        Shell.run(top, "mkdir target; echo mine > target/file");

        restore(snapshot, top.resolve("target"), new Restore.Settings(Patterns.NONE, true, false, List.of()));
        assertThat(Shell.run(top, "ls -A -I .anchor target; cat target/file")).isEqualTo("file\nmine\n");
        restore(snapshot, top.resolve("target"), new Restore.Settings(Patterns.NONE, true, true, List.of()));
        assertThat(Shell.run(top, "cat target/file; stat -c %s target/file.kerf-damaged"))
                .isEqualTo("mine\n500000\n");
    }

    @Test
    void aPatternThatMatchesNothingIsAnErrorAndMakesNoTarget() throws IOException {
        write("file", text(1, 10));
        Snapshot snapshot = backup().snapshot();
        var how = new Restore.Settings(new Patterns(List.of("other")), false, false, List.of());
        assertThatThrownBy(() -> restore(snapshot, top.resolve("target"), how))
                .hasMessageContaining("nothing in the snapshot");
        assertThat(top.resolve("target")).doesNotExist();
    }

    private Snapshot craft(Entry... entries) throws IOException {
        Metadata metadata = repository.metadata();
        StoredObject listing = metadata.seal(ListingCodec.encode(List.of(entries)));
        StoredObject attributes = metadata.seal(AttributeCodec.encode(List.of(entries)));
        StoredObject index =
                metadata.seal(Span.encode(List.of(new Span.Segment(entries[0].path(), listing.id(), attributes.id()))));
        try (Store.Session session = repository.store().begin()) {
            session.put(List.of(listing, attributes, index));
        }
        return new Snapshot(new ObjectId(0, 0, 0, 0), null, Snapshot.Totals.ZERO, index.id());
    }
}
