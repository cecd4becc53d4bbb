package io.kerf.cdc.internal;

/** Polynomials over GF(2), with bit k as the coefficient of t^k. */
public final class Gf2 {
    private Gf2() {}

    /** The degree, or -1 for the zero polynomial. */
    public static int degree(long p) {
        return 63 - Long.numberOfLeadingZeros(p);
    }

    /** The remainder of p on division by a modulus other than zero. */
    public static long mod(long p, long modulus) {
        long rest = p;
        while (degree(rest) >= degree(modulus)) {
            rest ^= modulus << (degree(rest) - degree(modulus));
        }
        return rest;
    }

    /** The remainder of a times b, where a is already reduced. */
    public static long multiply(long a, long b, long modulus) {
        long product = 0;
        for (int bit = degree(b); bit >= 0; bit--) {
            product = mod((product << 1) ^ (a & -((b >>> bit) & 1)), modulus);
        }
        return product;
    }

    /** The remainder of t^exponent. */
    public static long power(long exponent, long modulus) {
        long result = 1;
        for (int bit = degree(exponent); bit >= 0; bit--) {
            result = mod(multiply(result, result, modulus) << ((exponent >>> bit) & 1), modulus);
        }
        return result;
    }

    /** The greatest common divisor. */
    public static long gcd(long a, long b) {
        return b == 0 ? a : gcd(b, mod(a, b));
    }
}
