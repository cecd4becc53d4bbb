package io.kerf.backup.write;

import io.kerf.backup.Repository;
import io.kerf.backup.format.ChunkRef;
import io.kerf.delta.Sketch;
import io.kerf.keys.ChunkKeys;
import io.kerf.keys.Secret;
import java.nio.ByteBuffer;
import javax.crypto.Mac;

/** The keys of a backup. A user's private and shared chunks are two scopes, which never stand in for each other. */
final class Scope {

    final ChunkKeys chunkKeys;
    final Secret hintKey;
    private final Secret tagKey;
    private final Secret featureKey;

    Scope(Repository repository, boolean isPrivate) {
        Secret secret = repository.keyring().user().derive(isPrivate ? "private scope" : "shared scope");

        this.chunkKeys = repository.chunkKeys(isPrivate);
        this.hintKey = secret.derive("hints of " + repository.store().id());
        this.tagKey = secret.derive("tag");
        this.featureKey = secret.derive("feature");
    }

    ChunkRef.Tag tagOf(byte[] fingerprint) {
        ByteBuffer mac = ByteBuffer.wrap(tagKey.mac(fingerprint));
        return new ChunkRef.Tag(mac.getLong(), mac.getLong());
    }

    /** Keyed, since the cache holds them in the clear. */
    long[] featuresOf(Sketch sketch) {
        Mac mac = featureKey.newMac();
        long[] features = sketch.features();
        for (int i = 0; i < features.length; i++) {
            byte[] plain = ByteBuffer.allocate(Long.BYTES).putLong(features[i]).array();
            features[i] = ByteBuffer.wrap(mac.doFinal(plain)).getLong();
        }
        return features;
    }
}
