package io.kerf.backup.format;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.backup.format.Metadata.Draft;
import io.kerf.backup.format.Metadata.Kind;
import io.kerf.backup.format.Metadata.Opened;
import io.kerf.posix.BytePath;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.wire.WireReader;
import java.util.ArrayList;
import java.util.List;

/** A run of a snapshot's entries, from one path up to the first path of the next span. */
public sealed interface Span {
    int MAX_PER_INDEX = 1024;
    /** How deeply indexes may nest. */
    int MAX_NESTING = 32;

    BytePath first();

    /** Up to a few thousand entries. Their attributes stand apart, so that touching every file rewrites only those. */
    record Segment(BytePath first, ObjectId listing, ObjectId attributes) implements Span {}

    /** Further spans. */
    record Index(BytePath first, ObjectId id) implements Span {}

    static Draft encode(List<Span> spans) {
        var draft = new Draft(Kind.INDEX);
        draft.out.number(spans.size());
        for (Span span : spans) {
            List<ObjectId> references = switch (span) {
                case Index index -> List.of(index.id());
                case Segment segment -> List.of(segment.listing(), segment.attributes());
            };
            draft.out.bytes(span.first().bytes()).number(references.size());
            draft.references.addAll(references);
        }
        return draft;
    }

    static List<Span> decode(Opened object) throws DamagedException {
        WireReader in = object.expect(Kind.INDEX);
        var spans = new ArrayList<Span>();
        for (int left = in.count(MAX_PER_INDEX); left > 0; left--) {
            var first = BytePath.of(in.raw(in.count(Entry.MAX_PATH)));
            require(spans.isEmpty() || first.compareTo(spans.getLast().first()) > 0, "paths are out of order");
            int references = in.count(2);
            require(references > 0, "a span is empty");
            spans.add(
                    references == 1
                            ? new Index(first, object.nextReference())
                            : new Segment(first, object.nextReference(), object.nextReference()));
        }
        object.expectEnd();
        return spans;
    }
}
