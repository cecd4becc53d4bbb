package io.kerf.hash;

import io.kerf.cdc.internal.RabinWindow;
import io.kerf.cdc.internal.Spec;
import io.kerf.cdc.internal.Tables;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/** A named hash: its formula, how many bits of the state it shows, and the length and order of its byte form. */
record HashProfile(Formula formula, int bits, int sumLength, ByteOrder order) {
    static final List<String> NAMES = List.of(
            "adler32",
            "bozo32",
            "buzhash32",
            "buzhash64",
            "rabinkarp64",
            "rhash-buz32",
            "rhash-buz64",
            "rhash-rabin32",
            "rhash-rabin64");

    static HashProfile of(Spec spec) {
        return switch (spec.profile()) {
            case "adler32" -> rollinghash(new Adler(), 32);
            case "bozo32" -> rollinghash(new PowerSum(bozoBase(spec)), 32);
            case "buzhash32" -> rollinghash(Buzhash.fromGoSeed(spec.bits("goseed", 1), 32), 32);
            case "buzhash64" -> rollinghash(Buzhash.fromGoSeed(spec.bits("goseed", 1), 64), 64);
            case "rabinkarp64" -> rollinghash(new RabinKarp(polynomial(spec)), 64);
            case "rhash-buz32" -> rhash(new Buzhash(rhashTable32(), 32), 32, 8);
            case "rhash-buz64" -> rhash(new Buzhash(Tables.fromGoSeed(197196162), 64), 64, 8);
            case "rhash-rabin32" -> rhash(new PowerSum(PowerSum.RHASH_BASE), 32, 4);
            case "rhash-rabin64" -> rhash(new PowerSum(PowerSum.RHASH_BASE), 64, 8);
            default -> throw spec.unknownProfile("rolling hash", NAMES);
        };
    }

    private static HashProfile rollinghash(Formula formula, int bits) {
        return new HashProfile(formula, bits, bits / Byte.SIZE, ByteOrder.BIG_ENDIAN);
    }

    private static HashProfile rhash(Formula formula, int bits, int sumLength) {
        return new HashProfile(formula, bits, sumLength, ByteOrder.LITTLE_ENDIAN);
    }

    private static long bozoBase(Spec spec) {
        long base = spec.bits("a", 65521);
        if (base >>> 32 != 0) {
            throw spec.invalid("a must be in 0..4294967295, but is " + base);
        }
        return base;
    }

    private static long polynomial(Spec spec) {
        boolean given = spec.has("pol");
        if (spec.has("goseed") && given) {
            throw spec.invalid("give pol or goseed, not both");
        }
        return RabinWindow.polynomial(spec, given ? 0 : Polynomials.fromGoSeed(spec.unlistedBits("goseed", 1)));
    }

    private static long[] rhashTable32() {
        return Arrays.stream(Tables.fromGoSeed(1811989007))
                .map(y -> (y >>> 31) & 0xFFFFFFFFL)
                .toArray();
    }
}
