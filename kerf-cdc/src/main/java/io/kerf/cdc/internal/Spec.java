package io.kerf.cdc.internal;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A parsed {@code profile:name=value,...} string. A profile reads its parameters, then calls {@link #finish}. */
public final class Spec {
    private static final int MAX_LENGTH = 1000;
    private static final Pattern SIZE = Pattern.compile("(\\d+(?:\\.\\d+)?)\\h*([kmg])(ib|b|)");

    private final String profile;
    private final Map<String, String> given = new LinkedHashMap<>();
    private final Set<String> known = new LinkedHashSet<>();
    private final StringJoiner canonical = new StringJoiner(",");

    /** Splits the text; values are checked when they are read. */
    public Spec(String text) {
        if (text.length() > MAX_LENGTH) {
            throw new IllegalArgumentException("a spec has at most " + MAX_LENGTH + " characters");
        }
        String[] parts = text.toLowerCase(Locale.ROOT).split(":", 2);
        profile = parts[0].strip();
        String parameters = parts.length == 1 ? "" : parts[1].strip();
        if (parameters.isEmpty() || parameters.equals("-")) {
            return;
        }
        for (String parameter : parameters.split(",", -1)) {
            String[] pair = parameter.split("=", 2);
            if (pair.length != 2) {
                throw invalid("expected name=value, found '" + parameter + "'");
            }
            if (given.put(pair[0].strip(), pair[1].strip()) != null) {
                throw invalid(pair[0].strip() + " is given twice");
            }
        }
    }

    /** The part before the colon. */
    public String profile() {
        return profile;
    }

    /** Whether the text names this parameter. */
    public boolean has(String name) {
        known.add(name);
        return given.containsKey(name);
    }

    /** Reads a parameter that the canonical form always shows. The fallback must be in range too. */
    public int size(String name, long fallback, int low, int high) {
        int value = unlisted(name, fallback, low, high);
        canonical.add(name + "=" + value);
        return value;
    }

    /** Reads a parameter that the canonical form leaves out when it has its default. */
    public int option(String name, int fallback, int low, int high) {
        int value = unlisted(name, fallback, low, high);
        if (value != fallback) {
            canonical.add(name + "=" + value);
        }
        return value;
    }

    /** Reads a parameter that the canonical form never shows, because others are derived from it. */
    public int unlisted(String name, long fallback, int low, int high) {
        BigInteger value = has(name) ? number(name) : BigInteger.valueOf(fallback);
        if (value.bitLength() > 31 || value.intValue() < low || value.intValue() > high) {
            throw invalid(name + " must be in " + low + ".." + high + ", but " + (has(name) ? "is " : "defaults to ")
                    + value);
        }
        return value.intValue();
    }

    /** Reads 64 bits, signed or unsigned, which the canonical form leaves out when they have their default. */
    public long bits(String name, long fallback) {
        long value = unlistedBits(name, fallback);
        if (value != fallback) {
            show(name, value);
        }
        return value;
    }

    /** Reads 64 bits, signed or unsigned, without adding them to the canonical form. */
    public long unlistedBits(String name, long fallback) {
        if (!has(name)) {
            return fallback;
        }
        BigInteger value = number(name);
        if (value.bitLength() > (value.signum() < 0 ? 63 : 64)) {
            throw invalid(name + " must be in -2^63..2^64-1, but is " + value);
        }
        return value.longValue();
    }

    /** Adds a bit pattern to the canonical form. */
    public void show(String name, long bits) {
        known.add(name);
        canonical.add(name + "=0x" + Long.toHexString(bits));
    }

    /** Refuses parameters that nobody read, and returns the canonical form. */
    public String finish() {
        for (String name : given.keySet()) {
            if (!known.contains(name)) {
                throw invalid("unknown parameter '" + name + "'; it takes " + String.join(", ", known));
            }
        }
        return canonical.length() == 0 ? profile : profile + ":" + canonical;
    }

    /** An exception that names the profile. */
    public IllegalArgumentException invalid(String problem) {
        return new IllegalArgumentException(profile + ": " + problem);
    }

    /** An exception that lists the profiles there are. */
    public IllegalArgumentException unknownProfile(String kind, List<String> names) {
        return new IllegalArgumentException(
                "unknown " + kind + " '" + profile + "'; choose one of " + String.join(", ", names));
    }

    private BigInteger number(String name) {
        String text = given.getOrDefault(name, "");
        try {
            if (text.startsWith("0x")) {
                return new BigInteger(text.substring(2), 16);
            }
            Matcher size = SIZE.matcher(text);
            if (!size.matches()) {
                return new BigInteger(text);
            }
            // As in dd: K and KiB are 1024, and kB is 1000.
            BigDecimal base = BigDecimal.valueOf(size.group(3).equals("b") ? 1000 : 1024);
            return new BigDecimal(size.group(1))
                    .multiply(base.pow("kmg".indexOf(size.group(2)) + 1))
                    .toBigIntegerExact();
        } catch (NumberFormatException | ArithmeticException e) {
            throw invalid(name + " must be a whole number such as 4096, 4K or 0x1000, but is '" + text + "'");
        }
    }
}
