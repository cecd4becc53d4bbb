package io.kerf.keys;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The oblivious pseudorandom function of RFC 9497, in its base mode with the suite ristretto255-SHA512. Whoever holds
 * the key sees only uniformly random group elements. Thread-safe.
 */
public final class Oprf {
    private static final String CONTEXT = "OPRFV1-\0-ristretto255-SHA512";
    private static final int SHA512_BLOCK = 128;
    private static final int UNIFORM_BYTES = 64;

    private final Sodium group;
    private final SecureRandom random = new SecureRandom();

    /** Fails if libsodium is not installed. */
    public Oprf() throws IOException {
        this.group = Sodium.load();
    }

    /** The key holder's side: turns blinded elements into evaluated ones, and refuses what is no element. */
    public KeySource evaluator(Secret seed, byte[] info) {
        byte[] key = deriveKey(seed.toBytes(), info);
        return blinded -> {
            var evaluated = new ArrayList<byte[]>();
            for (byte[] element : blinded) {
                evaluated.add(multiply(key, element));
            }
            return evaluated;
        };
    }

    /** The asking side: a key source that shows {@code evaluator} nothing of its requests. */
    public KeySource through(KeySource evaluator) {
        return inputs -> {
            List<byte[]> blinds = inputs.stream().map(_ -> randomScalar()).toList();
            return outputs(inputs, blinds, evaluator).stream()
                    .map(output -> Arrays.copyOf(output, Secret.BYTES))
                    .toList();
        };
    }

    /** Blind, the exchange, and Finalize. */
    List<byte[]> outputs(List<byte[]> inputs, List<byte[]> blinds, KeySource evaluator) throws IOException {
        if (inputs.isEmpty()) {
            return List.of();
        }
        var blinded = new ArrayList<byte[]>();
        for (int i = 0; i < inputs.size(); i++) {
            blinded.add(multiply(blinds.get(i), group.elementFrom(expand(inputs.get(i), "HashToGroup-"))));
        }
        List<byte[]> evaluated = evaluator.answer(blinded);
        if (evaluated.size() != inputs.size()) {
            throw new IOException("the key source gave a malformed answer");
        }
        byte[][] inverses = inverses(blinds);
        var outputs = new ArrayList<byte[]>();
        for (int i = 0; i < inputs.size(); i++) {
            byte[] element = multiply(inverses[i], evaluated.get(i));
            outputs.add(sha512(prefixed(inputs.get(i)), prefixed(element), "Finalize".getBytes(US_ASCII)));
        }
        return outputs;
    }

    /** DeriveKeyPair's private half. */
    byte[] deriveKey(byte[] seed, byte[] info) {
        ByteBuffer input =
                ByteBuffer.allocate(seed.length + 2 + info.length + 1).put(seed).put(prefixed(info));
        for (int counter = 0; counter < 256; counter++) {
            input.put(input.capacity() - 1, (byte) counter);
            byte[] key = group.scalarFrom(expand(input.array(), "DeriveKeyPair"));
            if (!MessageDigest.isEqual(key, new byte[key.length])) {
                return key;
            }
        }
        throw new IllegalStateException("256 hashes in a row were zero");
    }

    /** One inversion and three products each, since an inversion costs about as much as a group operation. */
    private byte[][] inverses(List<byte[]> scalars) {
        byte[][] products = new byte[scalars.size()][];
        products[0] = scalars.getFirst();
        for (int i = 1; i < products.length; i++) {
            products[i] = group.scalarProduct(products[i - 1], scalars.get(i));
        }
        byte[][] inverses = new byte[products.length][];
        byte[] rest = group.inverse(products[products.length - 1]);
        for (int i = products.length - 1; i > 0; i--) {
            inverses[i] = group.scalarProduct(rest, products[i - 1]);
            rest = group.scalarProduct(rest, scalars.get(i));
        }
        inverses[0] = rest;
        return inverses;
    }

    private byte[] multiply(byte[] scalar, byte[] element) throws IOException {
        // libsodium 1.0.18 ignores the top bit, which RFC 9496 requires to be clear.
        boolean isCanonical = element.length == Secret.BYTES && element[Secret.BYTES - 1] >= 0;
        return (isCanonical ? group.multiply(scalar, element) : Optional.<byte[]>empty())
                .orElseThrow(() -> new IOException("a value is not an element of ristretto255"));
    }

    private byte[] randomScalar() {
        byte[] uniform = new byte[UNIFORM_BYTES];
        random.nextBytes(uniform);
        return group.scalarFrom(uniform);
    }

    /** RFC 9380's expand_message_xmd, for one block of output. */
    private static byte[] expand(byte[] message, String purpose) {
        byte[] tag = (purpose + CONTEXT).getBytes(US_ASCII);
        byte[] tagLength = {(byte) tag.length};
        byte[] first = sha512(new byte[SHA512_BLOCK], message, new byte[] {0, UNIFORM_BYTES, 0}, tag, tagLength);
        return sha512(first, new byte[] {1}, tag, tagLength);
    }

    private static byte[] prefixed(byte[] value) {
        if (value.length > 0xFFFF) {
            throw new IllegalArgumentException("an input has at most 65535 bytes");
        }
        return ByteBuffer.allocate(2 + value.length)
                .putShort((short) value.length)
                .put(value)
                .array();
    }

    private static byte[] sha512(byte[]... parts) {
        MessageDigest digest = Digests.sha512();
        for (byte[] part : parts) {
            digest.update(part);
        }
        return digest.digest();
    }
}
