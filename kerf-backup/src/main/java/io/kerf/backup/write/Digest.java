package io.kerf.backup.write;

import io.kerf.backup.format.ChunkRef;
import io.kerf.delta.Sketch;
import io.kerf.keys.ChunkKeys;

/** A chunk, with all that is computed from its bytes alone. */
record Digest(byte[] data, byte[] fingerprint, ChunkRef.Tag tag, Sketch sketch, long[] features) {
    static Digest of(byte[] data, Pass pass) {
        byte[] fingerprint = ChunkKeys.fingerprint(data);
        Sketch sketch = pass.settings().patches() ? Sketch.of(data) : Sketch.EMPTY;
        return new Digest(
                data,
                fingerprint,
                pass.scope().tagOf(fingerprint),
                sketch,
                pass.scope().featuresOf(sketch));
    }
}
