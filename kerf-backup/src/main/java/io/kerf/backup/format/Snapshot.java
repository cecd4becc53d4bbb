package io.kerf.backup.format;

import io.kerf.backup.format.Metadata.Draft;
import io.kerf.backup.format.Metadata.Kind;
import io.kerf.backup.format.Metadata.Opened;
import io.kerf.posix.BytePath;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** The root of a snapshot, and the index of its entries. */
public record Snapshot(ObjectId id, Label label, Totals totals, ObjectId index) {
    private static final long MAX_SECONDS = 1L << 37;

    /**
     * What a snapshot holds.
     *
     * @param files the entries other than folders
     * @param bytes the sum of the files' sizes
     * @param flawed the entries with a {@link Flaw}
     */
    public record Totals(long files, long folders, long bytes, long flawed) {
        public static final Totals ZERO = new Totals(0, 0, 0, 0);

        public Totals plus(Entry entry) {
            return new Totals(
                    files + (entry.isFolder() ? 0 : 1),
                    folders + (entry.isFolder() ? 1 : 0),
                    bytes + entry.size(),
                    flawed + (entry.attributes().flaw() == Flaw.NONE ? 0 : 1));
        }
    }

    /** The same for a snapshot and all its copies. */
    public ObjectId originalId() {
        return Objects.requireNonNullElse(label.original(), id);
    }

    public static Draft encode(Label label, Totals totals, ObjectId index) {
        var draft = new Draft(Kind.SNAPSHOT);
        draft.references.add(index);
        WireWriter out = draft.out;
        Instant time = label.time();
        out.number(time.getEpochSecond()).number(time.getNano());
        out.text(label.host()).text(label.user());
        for (List<BytePath> paths :
                List.of(label.subject().paths(), label.subject().sources())) {
            out.number(paths.size());
            paths.forEach(path -> out.bytes(path.bytes()));
        }
        out.id(label.subject().digest()).number(label.tags().size());
        label.tags().forEach(out::text);
        out.number(label.isPrivate() ? 1 : 0).number(label.original() == null ? 0 : 1);
        if (label.original() != null) {
            out.id(label.original());
        }
        out.number(totals.files).number(totals.folders).number(totals.bytes).number(totals.flawed);
        return draft;
    }

    public static Snapshot decode(ObjectId id, Opened object) throws DamagedException {
        WireReader in = object.expect(Kind.SNAPSHOT);
        Instant time = Instant.ofEpochSecond(in.upTo(MAX_SECONDS), in.count(999_999_999));
        String host = in.text();
        String user = in.text();
        var subject = new Label.Subject(readPaths(in), readPaths(in), in.id());
        var tags = new ArrayList<String>();
        for (int left = in.count(Label.MAX_TAGS); left > 0; left--) {
            tags.add(in.text());
            WireReader.require(tags.getLast().length() <= Label.MAX_TAG_LENGTH, "a tag is too long");
        }
        var label = new Label(time, host, user, subject, tags, in.count(1) == 1, in.count(1) == 1 ? in.id() : null);
        var totals = new Totals(in.number(), in.number(), in.number(), in.number());
        var snapshot = new Snapshot(id, label, totals, object.nextReference());
        object.expectEnd();
        return snapshot;
    }

    private static List<BytePath> readPaths(WireReader in) throws DamagedException {
        var paths = new ArrayList<BytePath>();
        for (int left = in.count(Label.Subject.MAX_LISTED); left > 0; left--) {
            paths.add(BytePath.of(in.bytes()));
        }
        return paths;
    }
}
