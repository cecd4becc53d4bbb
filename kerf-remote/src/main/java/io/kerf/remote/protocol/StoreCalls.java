package io.kerf.remote.protocol;

import static io.kerf.remote.rpc.Codec.EMPTY;
import static io.kerf.remote.rpc.Codec.FLAG;
import static io.kerf.remote.rpc.Codec.NUMBER;
import static io.kerf.remote.rpc.Codec.SECRET;
import static io.kerf.remote.rpc.Codec.TEXT;

import io.kerf.keys.OwnershipProof;
import io.kerf.keys.Secret;
import io.kerf.remote.rpc.Codec;
import io.kerf.remote.rpc.Codec.Nothing;
import io.kerf.remote.rpc.Method;
import io.kerf.store.Fetched;
import io.kerf.store.ObjectId;
import io.kerf.store.Store.CheckReport;
import io.kerf.store.Store.PruneReport;
import io.kerf.store.Store.RepairReport;
import io.kerf.store.StoredObject;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;

/**
 * A user's store. A client numbers its sessions itself, and the server begins one when it first meets the number on a
 * connection, so a backup carries on after a restart as if nothing had happened.
 */
public final class StoreCalls {
    public static final int MAX_BATCH = 1 << 14;

    /** The most bytes that a message adds to each object or ID, with room for the message's own head. */
    public static final int OVERHEAD = 128;

    /** A request that belongs to a backup. */
    public record InSession<T>(long session, T content) {}

    /** A MAC over an object, as {@link OwnershipProof} makes it. */
    public record Proof(ObjectId id, int length, byte[] mac) {}

    /** Proofs under one challenge, children before parents. */
    public record Proofs(Secret challenge, List<Proof> proofs) {}

    /** For each proof, whether the user now owns the object; and the next challenge. */
    public record Verdicts(List<Boolean> granted, long newBytes, Secret next) {}

    /** How many bytes of the user's own long work has dealt with. The total is 0 while there is none. */
    public record Advance(long done, long total) {}

    /** A key file. If it is to be the user's first, it is refused where there is one already. */
    public record NewKeyFile(String name, byte[] content, boolean isFirst) {}

    /** A key file to remove, and one that must stay. */
    public record KeyRemoval(String name, String kept) {}

    private static final Codec<ObjectId> ID = new Codec<>(WireWriter::id, WireReader::id);
    private static final Codec<StoredObject> OBJECT =
            new Codec<>((out, object) -> out.lentBytes(object.bytes()), in -> StoredObject.parse(in.bytes()));
    private static final Codec<Fetched> FETCHED = new Codec<>(
            (out, fetched) -> {
                switch (fetched) {
                    case Fetched.Found(StoredObject object) -> OBJECT.write(out.number(1), object);
                    case Fetched.Failed(String reason) -> out.number(0).text(reason);
                }
            },
            in -> FLAG.read(in) ? new Fetched.Found(OBJECT.read(in)) : new Fetched.Failed(in.text()));
    private static final Codec<List<Proof>> PROOFS = new Codec<Proof>(
                    (out, proof) -> out.id(proof.id).number(proof.length).raw(proof.mac),
                    in -> new Proof(in.id(), in.count(StoredObject.MAX_BYTES), in.raw(OwnershipProof.BYTES)))
            .list(MAX_BATCH);

    private static final Codec<Verdicts> VERDICTS = new Codec<>(
            (out, it) -> {
                FLAG.list().write(out, it.granted);
                SECRET.write(out.number(it.newBytes), it.next);
            },
            in -> new Verdicts(FLAG.list().read(in), in.number(), SECRET.read(in)));

    /** Answers as many of the IDs, from the first on, as fit one message. */
    public static final Method<List<ObjectId>, List<Fetched>> READ = method("Read", ID.list(MAX_BATCH), FETCHED.list());

    public static final Method<Nothing, List<ObjectId>> SNAPSHOTS = method("Snapshots", EMPTY, ID.list());
    public static final Method<Nothing, List<ObjectId>> DAMAGED = method("DamagedSnapshots", EMPTY, ID.list());
    public static final Method<List<ObjectId>, Nothing> FORGET = method("Forget", ID.list(MAX_BATCH), EMPTY);
    public static final Method<Nothing, Long> USED_BYTES = method("UsedBytes", EMPTY, NUMBER);

    public static final Method<InSession<List<ObjectId>>, List<Boolean>> RETAIN =
            method("Retain", inSession(ID.list(MAX_BATCH)), FLAG.list());

    /** Objects travel without their IDs, which the server computes. */
    public static final Method<InSession<List<StoredObject>>, Long> PUT =
            method("Put", inSession(OBJECT.list(MAX_BATCH)), NUMBER);

    /** Replaces the session's challenge. Each counts for one batch of proofs. */
    public static final Method<Long, Secret> CHALLENGE = method("Challenge", NUMBER, SECRET);

    public static final Method<InSession<Proofs>, Verdicts> PROVE = method(
            "Prove",
            inSession(new Codec<>(
                    (out, it) -> PROOFS.write(out.raw(it.challenge.toBytes()), it.proofs),
                    in -> new Proofs(SECRET.read(in), PROOFS.read(in)))),
            VERDICTS);

    /** The same on the word of an attested prover, under the challenge of {@link AttestationCalls}. */
    public static final Method<InSession<io.kerf.keys.attest.Proof>, Verdicts> VOUCH =
            method("Vouch", inSession(AttestationCalls.PROOF), VERDICTS);

    public static final Method<InSession<ObjectId>, Nothing> COMMIT = method("Commit", inSession(ID), EMPTY);
    public static final Method<Long, Nothing> END = method("End", NUMBER, EMPTY);

    public static final Method<Nothing, List<Map.Entry<String, byte[]>>> KEY_FILES = method(
            "KeyFiles",
            EMPTY,
            new Codec<Map.Entry<String, byte[]>>(
                            (out, file) -> out.text(file.getKey()).bytes(file.getValue()),
                            in -> Map.entry(in.text(), in.bytes()))
                    .list());

    public static final Method<NewKeyFile, Nothing> PUT_KEY_FILE = method(
            "PutKeyFile",
            new Codec<>(
                    (out, it) -> FLAG.write(out.text(it.name).bytes(it.content), it.isFirst),
                    in -> new NewKeyFile(in.text(), in.bytes(), FLAG.read(in))),
            EMPTY);

    public static final Method<KeyRemoval, Nothing> DELETE_KEY_FILE = method(
            "DeleteKeyFile",
            new Codec<>((out, it) -> out.text(it.name).text(it.kept), in -> new KeyRemoval(in.text(), in.text())),
            EMPTY);

    public static final Method<Double, CheckReport> CHECK = method(
            "Check",
            new Codec<>((out, share) -> out.word(Double.doubleToLongBits(share)), in -> {
                double share = Double.longBitsToDouble(in.word());
                WireReader.require(share >= 0 && share <= 1, "a share is from 0 to 1");
                return share;
            }),
            new Codec<>(
                    (out, it) -> {
                        TEXT.list().write(out.number(it.packs()).number(it.packsRead()), it.problems());
                        ID.list().write(out, List.copyOf(it.affected()));
                    },
                    in -> new CheckReport(
                            count(in),
                            count(in),
                            TEXT.list().read(in),
                            new HashSet<>(ID.list().read(in)))));

    public static final Method<Nothing, PruneReport> PRUNE = method(
            "Prune",
            EMPTY,
            new Codec<>(
                    (out, it) -> {
                        out.number(it.objectsDeleted()).number(it.bytesFreed());
                        TEXT.list().write(out.number(it.storedBytes()).number(it.deadBytes()), it.notes());
                    },
                    in -> new PruneReport(
                            in.number(),
                            in.number(),
                            in.number(),
                            in.number(),
                            TEXT.list().read(in))));

    public static final Method<Nothing, RepairReport> REPAIR = method(
            "Repair",
            EMPTY,
            new Codec<>(
                    (out, it) -> {
                        FLAG.write(out, it.catalogRebuilt());
                        out.number(it.packs()).number(it.packsMended()).number(it.packsSetAside());
                        ID.list().write(out.number(it.packsMissing()), it.damagedSnapshots());
                    },
                    in -> new RepairReport(
                            FLAG.read(in),
                            count(in),
                            count(in),
                            count(in),
                            count(in),
                            ID.list().read(in))));

    /** Of the check, prune or repair that this connection has under way. */
    public static final Method<Nothing, Advance> PROGRESS = method(
            "Progress",
            EMPTY,
            new Codec<>(
                    (out, it) -> out.number(it.done).number(it.total),
                    in -> new Advance(NUMBER.read(in), NUMBER.read(in))));

    private StoreCalls() {}

    private static <Q, R> Method<Q, R> method(String name, Codec<Q> request, Codec<R> reply) {
        return new Method<>("kerf.v1.Store/" + name, request, reply);
    }

    private static <T> Codec<InSession<T>> inSession(Codec<T> content) {
        return new Codec<>(
                (out, it) -> content.write(out.number(it.session), it.content),
                in -> new InSession<>(NUMBER.read(in), content.read(in)));
    }

    private static int count(WireReader in) throws IOException {
        return in.count(Integer.MAX_VALUE);
    }
}
