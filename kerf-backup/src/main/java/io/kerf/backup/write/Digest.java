package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.delta.Bytes;
import io.kerf.delta.Sketch;
import io.kerf.delta.Zstd;
import io.kerf.keys.ChunkKeys;

/** A chunk, with all that is computed from its bytes alone. The bytes hold until its batch is delivered. */
record Digest(Bytes data, Zstd.Pace pace, byte[] fingerprint, ChunkRef.Tag tag, Sketch sketch, long[] features) {
    static Digest of(Bytes data, Zstd.Pace pace, Pass pass) {
        byte[] fingerprint = ChunkKeys.fingerprint(data.array(), data.start(), data.length());
        Sketch sketch = pass.settings().patches() ? Sketch.of(data) : Sketch.EMPTY;
        return new Digest(
                data,
                pace,
                fingerprint,
                pass.scope().tagOf(fingerprint),
                sketch,
                pass.scope().featuresOf(sketch));
    }
}
