package io.kerf.backup.write;

import io.kerf.backup.Workers;
import io.kerf.backup.format.ChunkRef;
import io.kerf.backup.format.Payload;
import io.kerf.backup.read.Chunk;
import io.kerf.backup.read.ChunkCache;
import io.kerf.backup.write.Plan.Candidate;
import io.kerf.delta.Bytes;
import io.kerf.keys.Sealer;
import io.kerf.keys.Secret;
import io.kerf.store.DamagedException;
import io.kerf.store.StoredObject;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns a chunk into an object: a patch where that clearly pays, and compressed otherwise. Thread-safe. */
final class Encoder {
    /** Reading a chunk decodes at most this many times its own length, bases included. */
    private static final int MAX_AMPLIFICATION = 8;
    /** A shorter chunk counts as this long for that bound. */
    private static final int MIN_COUNTED_LENGTH = 32 << 10;
    /** A patch carries its base's ID and key. */
    private static final int PATCH_OVERHEAD = 64;

    /** About what one copy adds to a compressed patch. */
    private static final int BYTES_PER_COPY = 3;

    private static final int MIN_COPIES_TRIED = 1024;

    private static final int MAX_ATTEMPTS = 2;
    /** A patch this many times smaller than a whole chunk is not worth improving. */
    private static final int NEGLIGIBLE = 32;

    private record Patch(Payload payload, Chunk base) {
        long cost() {
            return payload.encoded().length() + (long) PATCH_OVERHEAD;
        }
    }

    private final Pass pass;
    private final Uploader uploader;
    private final ChunkCache chunks;

    Encoder(Pass pass, Uploader uploader, ChunkCache chunks) {
        this.pass = pass;
        this.uploader = uploader;
        this.chunks = chunks;
    }

    /** Stores content that the repository has never had. */
    ChunkRef store(Digest digest, Secret key, List<Candidate> bases) throws IOException {
        Payload whole = null;
        for (Candidate candidate : bases.subList(0, Math.min(bases.size(), MAX_ATTEMPTS))) {
            Chunk similar = readOrNull(Workers.await(candidate.ref()));
            Patch patch = similar == null ? null : patch(digest.data(), similar);
            if (patch == null) {
                continue;
            }
            if (!isSureWin(patch)) {
                whole = whole != null ? whole : compress(digest);
                // A chain's start drifts ever further from the data, so a new start pays sooner there.
                double share =
                        patch.base.id().equals(Workers.await(candidate.ref()).id()) ? 2.0 / 3 : 0.5;
                if (patch.cost() > share * whole.encoded().length()) {
                    continue;
                }
            }
            return storePatch(digest, key, patch);
        }
        return storeWhole(digest, key, whole != null ? whole : compress(digest));
    }

    /** Stores content whose object is gone, as the same object if it can, since that heals older snapshots too. */
    ChunkRef storeAgain(Digest digest, Secret key, ChunkRef lost) throws IOException {
        Optional<ChunkRef> ref =
                lost.isPatch() && pass.settings().patches() ? pass.hints().withMark(lost.baseMark()) : Optional.empty();
        boolean isThere = ref.isPresent()
                && (uploader.holds(ref.get().id())
                        || !pass.session().retain(List.of(ref.get().id())).isEmpty());
        Chunk base = isThere ? readOrNull(ref.orElseThrow()) : null;
        Patch patch = base == null ? null : patch(digest.data(), base);
        return patch != null ? storePatch(digest, key, patch) : storeWhole(digest, key, compress(digest));
    }

    /** Null if the chunk, or any base of it, is missing or damaged. */
    @Nullable
    Chunk readOrNull(ChunkRef ref) throws IOException {
        try {
            return chunks.read(ref);
        } catch (DamagedException damage) {
            pass.doubt().raise();
            return null;
        }
    }

    /** Against the similar chunk, or an earlier link of its chain if that is too long; null if none is cheap enough to read. */
    private @Nullable Patch patch(Bytes data, Chunk similar) {
        if (mayBeBase(similar, data)) {
            return patchAgainst(similar, data);
        }
        Patch best = null;
        for (Chunk base : similar.chain()) {
            if (!mayBeBase(base, data)
                    || (best != null && best.cost() < base.start().storedLength() / NEGLIGIBLE)) {
                break;
            }
            // A later link leaves less room for the next versions, so it has to save a lot.
            Patch patch = patchAgainst(base, data);
            best = best == null || (patch != null && patch.cost() < best.cost() / 4) ? patch : best;
        }
        return best;
    }

    private static boolean mayBeBase(Chunk base, Bytes data) {
        return base.depth() < ChunkRef.MAX_DEPTH
                && base.chainBytes() + data.length()
                        <= (long) MAX_AMPLIFICATION * Math.max(data.length(), MIN_COUNTED_LENGTH);
    }

    /** Null if the copies alone would cost about as much as the chain's start suggests for the whole. */
    private @Nullable Patch patchAgainst(Chunk base, Bytes data) {
        long whole = (long) base.start().storedLength()
                * data.length()
                / base.start().data().length;
        int maxCopies = Math.clamp(whole / BYTES_PER_COPY, MIN_COPIES_TRIED, Integer.MAX_VALUE);
        return Payload.patch(data, base.data(), base.key(), pass.settings().compression(), maxCopies)
                .map(payload -> new Patch(payload, base))
                .orElse(null);
    }

    /** The chain's start shows how well such data compresses; a patch far below that needs no trial. */
    private static boolean isSureWin(Patch patch) {
        Chunk start = patch.base.start();
        return patch.cost() * 5 * start.data().length <= (long) start.storedLength() * patch.payload.length();
    }

    private Payload compress(Digest digest) {
        return Payload.whole(digest.data(), pass.settings().compression(), digest.pace());
    }

    private ChunkRef storeWhole(Digest digest, Secret key, Payload payload) throws IOException {
        return upload(digest, key, payload.seal(new Sealer(key), List.of(), digest.data()), 0);
    }

    private ChunkRef storePatch(Digest digest, Secret chunkKey, Patch patch) throws IOException {
        // A patch holds its base's key, so knowing only the new content must not be enough to open it.
        Secret key = chunkKey.derive(patch.base.key().toBytes());
        StoredObject object =
                patch.payload.seal(new Sealer(key), List.of(patch.base.id()), digest.data(), patch.base.data());
        return upload(digest, key, object, ChunkRef.markOf(patch.base.id()));
    }

    private ChunkRef upload(Digest digest, Secret key, StoredObject object, long baseMark) throws IOException {
        uploader.add(object);
        pass.tally().fresh.add(digest.data().length());
        return new ChunkRef(
                object.id(), key, digest.tag(), digest.data().length(), object.length(), baseMark, digest.sketch());
    }
}
