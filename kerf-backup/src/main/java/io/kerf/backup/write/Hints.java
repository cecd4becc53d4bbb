package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.keys.Sealer;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.catalog.Sql;
import io.kerf.store.wire.WireReader;
import io.kerf.store.wire.WireWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The client's cache: the user's chunks by content and by resemblance. Losing it, or a stale one, costs only time. */
final class Hints implements AutoCloseable {
    private static final byte[] NO_HEADER = {};
    /** A sketch's four features, and the mark of the chunk's ID. */
    private static final int KEYS_PER_CHUNK = 5;

    /** A chunk that was stored once. If this pass stored it, the store need not be asked whether it is still there. */
    record Hint(ChunkRef ref, boolean isFromThisPass) {}

    /** What the cache has for one new chunk: the same content, or else the latest chunk with each of its features. */
    record Found(@Nullable Hint same, Map<Long, Hint> similar) {}

    private record Row(long key, long pass, byte @Nullable [] ciphertext) {}

    private final HintDatabase database;
    private final Scope scope;
    private final Sealer sealer;
    private final List<ChunkRef> unwritten = new ArrayList<>();
    private final long pass = new SecureRandom().nextLong() | 1;

    private Hints(HintDatabase database, Scope scope) {
        this.database = database;
        this.scope = scope;
        this.sealer = new Sealer(scope.hintKey);
    }

    static Hints open(@Nullable Path folder, Scope scope) {
        String name = HexFormat.of().formatHex(scope.hintKey.derive("file name").toBytes(), 0, 16) + ".db";
        return new Hints(new HintDatabase(folder == null ? null : folder.resolve(name)), scope);
    }

    List<Found> lookUp(List<Digest> digests) {
        return database.attempt(
                sql -> {
                    var all = new ArrayList<Found>();
                    for (Digest digest : digests) {
                        all.add(lookUp(sql, digest));
                    }
                    return all;
                },
                digests.stream().map(_ -> new Found(null, Map.of())).toList());
    }

    /** The chunk whose ID has this {@linkplain ChunkRef#markOf mark}. */
    Optional<ChunkRef> withMark(long mark) {
        flush();
        return database.attempt(sql -> byFeatures(sql, new long[] {mark}), Map.<Long, Hint>of()).values().stream()
                .map(Hint::ref)
                .filter(ref -> ChunkRef.markOf(ref.id()) == mark)
                .findFirst();
    }

    /** {@link #lookUp} knows the chunk only after the next {@link #flush}. */
    synchronized void recordStored(ChunkRef ref) {
        unwritten.add(ref);
    }

    synchronized void flush() {
        record(unwritten, pass);
        unwritten.clear();
    }

    void recordFound(List<ChunkRef> refs) {
        record(refs, 0);
    }

    boolean isIndexed(ObjectId snapshot) {
        return database.attempt(
                sql -> sql.number("SELECT 1 FROM indexed WHERE snapshot = ?", snapshot.first()) == 1, false);
    }

    void markIndexed(ObjectId snapshot) {
        flush();
        database.attempt(sql -> sql.update("INSERT OR IGNORE INTO indexed VALUES (?)", snapshot.first()), 0);
    }

    @Override
    public void close() {
        flush();
        database.close();
    }

    private Found lookUp(Sql sql, Digest digest) throws IOException {
        for (Hint hint : query(
                        sql,
                        "SELECT tag, pass, ref FROM chunks WHERE tag = ?",
                        digest.tag().high())
                .values()) {
            if (hint.ref.tag().equals(digest.tag())) {
                return new Found(hint, Map.of());
            }
        }
        return new Found(null, digest.features().length == 0 ? Map.of() : byFeatures(sql, digest.features()));
    }

    private Map<Long, Hint> byFeatures(Sql sql, long[] features) throws IOException {
        Object[] four = new Object[4];
        Arrays.setAll(four, i -> features[i % features.length]);
        return query(
                sql,
                "SELECT feature, pass, ref FROM features JOIN chunks USING (tag) WHERE feature IN (?, ?, ?, ?)",
                four);
    }

    private Map<Long, Hint> query(Sql sql, String query, Object... parameters) throws IOException {
        var hints = new HashMap<Long, Hint>();
        for (Row row : sql.list(
                query, result -> new Row(result.getLong(1), result.getLong(2), result.getBytes(3)), parameters)) {
            var in = new WireReader(Optional.ofNullable(row.ciphertext)
                    .flatMap(ciphertext -> sealer.open(ciphertext, 0))
                    .orElseThrow(() -> new DamagedException("the cache is damaged")));
            hints.put(row.key, new Hint(ChunkRef.read(in.id(), in), row.pass == pass));
        }
        return hints;
    }

    private void record(List<ChunkRef> refs, long storedBy) {
        database.attempt(
                sql -> {
                    for (ChunkRef ref : refs) {
                        record(sql, ref, storedBy);
                    }
                    return true;
                },
                false);
    }

    private void record(Sql sql, ChunkRef ref, long storedBy) throws IOException {
        var plain = new WireWriter().id(ref.id());
        ref.writeTo(plain);
        long tag = ref.tag().high();
        sql.update(
                "INSERT OR REPLACE INTO chunks VALUES (?, ?, ?)",
                tag,
                storedBy,
                sealer.seal(NO_HEADER, plain.toBytes()));
        long[] features = scope.featuresOf(ref.sketch());
        Object[] values = new Object[1 + KEYS_PER_CHUNK];
        Arrays.setAll(values, i -> i == 0 ? tag : i <= features.length ? features[i - 1] : ChunkRef.markOf(ref.id()));
        sql.update("INSERT OR REPLACE INTO features VALUES (?2, ?1), (?3, ?1), (?4, ?1), (?5, ?1), (?6, ?1)", values);
    }
}
