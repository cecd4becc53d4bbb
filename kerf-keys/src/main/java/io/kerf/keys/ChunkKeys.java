package io.kerf.keys;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import javax.crypto.Mac;

/**
 * Message-locked keys: equal chunks get equal keys throughout a domain. The key source sees fingerprints only under
 * the domain secret, and its answer is not the key without the fingerprint.
 */
public record ChunkKeys(Secret domain, KeySource source) {
    public static byte[] fingerprint(byte[] chunk) {
        return fingerprint(chunk, 0, chunk.length);
    }

    public static byte[] fingerprint(byte[] bytes, int start, int length) {
        MessageDigest sha256 = Digests.sha256();
        sha256.update(bytes, start, length);
        return sha256.digest();
    }

    /** Keys that only this user can derive, so that no one else can confirm a guess at the data. */
    public static ChunkKeys privateTo(Secret user) {
        return new ChunkKeys(user.derive("private domain"), KeySource.holding(user.derive("private key source")));
    }

    public List<Secret> keysFor(List<byte[]> fingerprints) throws IOException {
        if (fingerprints.isEmpty()) {
            return List.of();
        }
        Mac mac = domain.newMac();
        List<byte[]> answers =
                source.answer(fingerprints.stream().map(mac::doFinal).toList());
        if (answers.size() != fingerprints.size() || answers.stream().anyMatch(one -> one.length != Secret.BYTES)) {
            throw new IOException("the key source gave a malformed answer");
        }
        var keys = new ArrayList<Secret>();
        for (int i = 0; i < answers.size(); i++) {
            keys.add(Secret.of(answers.get(i)).derive(fingerprints.get(i)));
        }
        return keys;
    }
}
