package io.kerf.backup.format;

import static io.kerf.backup.format.ParserFuzzTarget.BASE;
import static io.kerf.backup.format.ParserFuzzTarget.ID;
import static org.assertj.core.api.Assertions.assertThat;

import io.kerf.backup.format.ParserFuzzTarget.Parser;
import io.kerf.delta.Bytes;
import io.kerf.delta.PatchCodec;
import io.kerf.delta.Sketch;
import io.kerf.delta.Zstd;
import io.kerf.keys.KeyFile;
import io.kerf.keys.Keyring;
import io.kerf.keys.Sealer;
import io.kerf.keys.Secret;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileTime;
import io.kerf.posix.FileType;
import io.kerf.posix.Xattr;
import io.kerf.store.StoredObject;
import io.kerf.store.pack.Pack;
import io.kerf.store.pack.Parity;
import io.kerf.store.wire.WireWriter;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Set kerf.fuzzRuns to fuzz for longer. */
class ParserFuzzTest {
    private static final long RUNS = Long.getLong("kerf.fuzzRuns", 60_000);
    private static final Secret KEY = Secret.of(new byte[Secret.BYTES]);

    @TempDir
    Path folder;

    @Test
    void noInputMakesAParserCrashHangOrAllocateMuch() throws IOException {
        Files.createDirectory(folder.resolve("corpus"));
        addStoreSeeds();
        addMetadataSeeds();
        // The small heap is what turns a huge allocation into a finding.
        String output = Shell.run(
                folder,
                """
                "$1/bin/java" -Xmx256m -XX:+UseSerialGC --enable-native-access=ALL-UNNAMED -cp "$2" com.code_intelligence.jazzer.Jazzer \\
                  --target_class="$3" --instrumentation_includes='io.kerf.**' -runs="$4" -seed=1 -timeout=30 -max_len=4096 corpus""",
                System.getProperty("java.home"),
                System.getProperty("java.class.path"),
                ParserFuzzTarget.class.getName(),
                RUNS);
        assertThat(output).contains("Done " + RUNS + " runs");
    }

    private void addStoreSeeds() throws IOException {
        StoredObject object = StoredObject.of(List.of(ID), new byte[20]);
        add(Parser.PACK, 0, Pack.of(List.of(object, object)).bytes());
        add(Parser.PARITY, 0, Parity.of(List.of(BASE), 2));
        add(Parser.OBJECT, 0, object.bytes());
        add(Parser.PAYLOAD, 0, bytesOf(Payload.whole(Bytes.of(BASE), 3, Zstd.Pace.USUAL)));
        add(
                Parser.PAYLOAD,
                1,
                bytesOf(Payload.patch(Bytes.of(BASE), BASE, KEY, 3, 100).orElseThrow()));
        add(Parser.PATCH, 0, PatchCodec.encode(BASE, BASE, 3));
        add(
                Parser.KEY_FILE,
                0,
                KeyFile.create(new Keyring(KEY, KEY, KEY), "x", new KeyFile.Cost(8, 1, 1), Instant.EPOCH)
                        .toBytes());
    }

    private void addMetadataSeeds() throws IOException {
        var name = BytePath.of("a");
        var chunk = new ChunkRef(ID, KEY, new ChunkRef.Tag(1, 2), 100, 80, 0, Sketch.EMPTY);
        List<Piece> pieces = List.of(
                new Piece.Slice(chunk, 5, 10),
                new Piece.Hole(5),
                new Piece.Slice(chunk, 0, 5),
                new Piece.Branch(ID, 10));
        var attributes = new Attributes(
                0644,
                1,
                2,
                FileTime.ZERO,
                Attributes.Identity.NONE,
                1,
                List.of(new Xattr(name, name)),
                Flaw.CHANGED,
                "why");
        List<Entry> entries = List.of(
                Entry.of(BytePath.EMPTY, FileType.FOLDER, attributes),
                Entry.of(name, FileType.FILE, attributes).withContent(Entry.Layout.ALONE, pieces),
                new Entry(BytePath.of("b/c"), FileType.SYMLINK, Entry.Layout.ALONE, List.of(), name, 0, attributes));
        var label = new Label(
                Instant.EPOCH,
                "host",
                "user",
                Label.Subject.of(List.of(name), List.of(name)),
                List.of("tag"),
                false,
                ID);
        add(Parser.SNAPSHOT, Snapshot.encode(label, Snapshot.Totals.ZERO, ID));
        add(Parser.INDEX, Span.encode(List.of(new Span.Index(BytePath.EMPTY, ID), new Span.Segment(name, ID, ID))));
        add(Parser.LISTING, ListingCodec.encode(entries));
        add(Parser.ATTRIBUTES, AttributeCodec.encode(entries));
        add(Parser.BRANCH, PieceCodec.encodeBranch(pieces));
    }

    private void add(Parser parser, Metadata.Draft draft) throws IOException {
        add(parser, draft.references.size(), draft.out.toBytes());
    }

    private void add(Parser parser, int references, byte[] bytes) throws IOException {
        byte[] seed = new WireWriter()
                .number(parser.ordinal())
                .number(references)
                .raw(bytes)
                .toBytes();
        assertThat(ParserFuzzTarget.parse(seed)).isNotNull();
        Files.write(folder.resolve("corpus").resolve(parser.name() + references), seed);
    }

    private static byte[] bytesOf(Payload payload) {
        var sealer = new Sealer(KEY);
        return sealer.open(sealer.seal(new byte[0], payload.parts()), 0).orElseThrow();
    }
}
