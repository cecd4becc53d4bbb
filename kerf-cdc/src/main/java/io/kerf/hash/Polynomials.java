package io.kerf.hash;

import io.kerf.cdc.internal.Gf2;
import io.kerf.cdc.internal.GoRandom;
import java.util.random.RandomGenerator;

/**
 * Irreducible polynomials over GF(2), for the {@code pol} parameter of {@code rabinkarp64} and of the {@code rabin}
 * chunker. Bit k is the coefficient of t<sup>k</sup>.
 */
public final class Polynomials {
    private static final long TOP = 1L << 53;
    private static final long T = 0b10;

    private Polynomials() {}

    /**
     * Draws an irreducible polynomial of degree 53.
     *
     * @param random the source; use a {@link java.security.SecureRandom} if the polynomial is to be a secret
     * @return the polynomial
     */
    public static long random(RandomGenerator random) {
        long candidate;
        do {
            candidate = (random.nextLong() & (TOP - 1)) | TOP | 1;
        } while (!isIrreducible(candidate));
        return candidate;
    }

    /**
     * Derives the polynomial that Go's rollinghash derives.
     *
     * @param seed the argument of its {@code RandomPolynomial}
     * @return an irreducible polynomial of degree 53
     */
    public static long fromGoSeed(long seed) {
        GoRandom go = new GoRandom(seed);
        return random(() -> {
            long word = 0;
            for (int shift = 0; shift < Long.SIZE; shift += Byte.SIZE) {
                word |= (long) go.nextByte() << shift;
            }
            return word;
        });
    }

    /**
     * Applies Ben-Or's test: t^(2^i) - t is the product of all irreducible polynomials whose degree divides i.
     *
     * @param polynomial any polynomial
     * @return whether it has a degree of at least 1 and no proper factor
     */
    public static boolean isIrreducible(long polynomial) {
        int degree = Gf2.degree(polynomial);
        long power = T;
        for (int i = 1; i <= degree / 2; i++) {
            power = Gf2.multiply(power, power, polynomial);
            if (Gf2.gcd(polynomial, power ^ T) != 1) {
                return false;
            }
        }
        return degree >= 1;
    }
}
