package io.kerf.backup.format;

import static io.kerf.store.wire.WireReader.require;

import io.kerf.delta.Bytes;
import io.kerf.delta.Zstd;
import io.kerf.keys.Sealer;
import io.kerf.keys.Secret;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** Seals and opens the objects that hold names, attributes and chunk keys, all under the user's own key. */
public final class Metadata {
    /** The first number of each object, which keeps one kind from being passed off as another. */
    enum Kind {
        SNAPSHOT(1),
        INDEX(2),
        LISTING(3),
        ATTRIBUTES(4),
        BRANCH(5);

        final int code;

        Kind(int code) {
            this.code = code;
        }
    }

    /** An object before sealing. Its references stand in the order in which its body needs them. */
    public static final class Draft {
        final WireWriter out = new WireWriter();
        final List<ObjectId> references = new ArrayList<>();

        Draft(Kind kind) {
            out.number(kind.code);
        }
    }

    /** An object after opening. */
    public static final class Opened {
        final WireReader in;
        private final Iterator<ObjectId> references;

        public Opened(byte[] body, List<ObjectId> references) {
            this.in = new WireReader(body);
            this.references = references.iterator();
        }

        WireReader expect(Kind kind) throws DamagedException {
            require(in.number() == kind.code, "an object is of the wrong kind");
            return in;
        }

        ObjectId nextReference() throws DamagedException {
            require(references.hasNext(), "an object has too few references");
            return references.next();
        }

        void expectEnd() throws DamagedException {
            in.expectEnd();
            require(!references.hasNext(), "an object has too many references");
        }
    }

    private final Sealer sealer;

    public Metadata(Secret key) {
        this.sealer = new Sealer(key);
    }

    public StoredObject seal(Draft draft) throws IOException {
        Bytes body = Bytes.of(draft.out.toBytes());
        return Payload.whole(body, Zstd.DEFAULT_LEVEL, Zstd.Pace.USUAL).seal(sealer, draft.references, body);
    }

    public Opened open(StoredObject object) throws DamagedException {
        return new Opened(Payload.open(object, sealer).decode(), object.references());
    }
}
