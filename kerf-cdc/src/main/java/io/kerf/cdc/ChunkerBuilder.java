package io.kerf.cdc;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;

/**
 * Typed ways to make a {@link Chunker}, one for each profile. Whatever is not set takes the profile's default.
 *
 * <pre>{@code
 * Chunker chunker = ChunkerBuilder.fastCdc2020().avg(65536).level(2).build();
 * }</pre>
 *
 * @param <B> the builder's own type
 */
public abstract class ChunkerBuilder<B extends ChunkerBuilder<B>> {
    private final String profile;
    private final Map<String, Long> parameters = new LinkedHashMap<>();

    private ChunkerBuilder(String profile) {
        this.profile = profile;
    }

    /** {@return a builder for {@code kerf}, the fastest good choice where no other library must be matched} */
    public static Keyed kerf() {
        return new Keyed("kerf");
    }

    /** {@return a builder for {@code fastcdc2016}, the v2016 module of fastcdc-rs} */
    public static Leveled fastCdc2016() {
        return new Leveled("fastcdc2016");
    }

    /** {@return a builder for {@code fastcdc2020}, the v2020 module of fastcdc-rs} */
    public static Seeded fastCdc2020() {
        return new Seeded("fastcdc2020");
    }

    /** {@return a builder for {@code ronomon}, the ronomon module of fastcdc-rs} */
    public static Plain ronomon() {
        return new Plain("ronomon");
    }

    /** {@return a builder for {@code node-fastcdc}, with that library's way of filling in sizes} */
    public static Plain nodeFastCdc() {
        return new Plain("node-fastcdc");
    }

    /** {@return a builder for {@code fastcdc-go}, the library of jotfs} */
    public static Seeded fastCdcGo() {
        return new Seeded("fastcdc-go");
    }

    /** {@return a builder for {@code jcdc-fastcdc}, the FastCDC of jcdc} */
    public static Plain jcdcFastCdc() {
        return new Plain("jcdc-fastcdc");
    }

    /** {@return a builder for {@code ultracdc}, the UltraCDC of jcdc and go-cdc-chunkers} */
    public static Plain ultraCdc() {
        return new Plain("ultracdc");
    }

    /** {@return a builder for {@code ultracdc-v1}, the ultracdc-v1.0.0 of go-cdc-chunkers} */
    public static Plain ultraCdcV1() {
        return new Plain("ultracdc-v1");
    }

    /** {@return a builder for {@code rabin}, restic's chunker} */
    public static Polynomial rabin() {
        return new Polynomial("rabin");
    }

    /** {@return a builder for {@code repmaxcdc}, the second chunker of Bazel's protocol} */
    public static Horizon repMaxCdc() {
        return new Horizon("repmaxcdc");
    }

    /** {@return a builder for {@code ram}, which compares bytes and needs no hash} */
    public static Windowed ram() {
        return new Windowed("ram");
    }

    /**
     * Makes a {@code fixed} chunker, which ignores the content.
     *
     * @param size the length of every chunk but the last, up to 1 GiB
     * @return the chunker
     */
    public static Chunker fixed(int size) {
        return new Plain("fixed").set("size", size).build();
    }

    /**
     * Makes the {@code fastcdc2020} chunker that Bazel's remote execution protocol calls for.
     *
     * @param avg the server's average chunk size, from 1 KiB to 1 MiB
     * @param seed the server's seed, taken as unsigned
     * @return the chunker
     */
    public static Chunker bazel(int avg, int seed) {
        if (avg < Sizes.K || avg > Sizes.M) {
            throw new IllegalArgumentException("bazel: avg must be in " + Sizes.K + ".." + Sizes.M + ", but is " + avg);
        }
        return fastCdc2020()
                .avg(avg)
                .level(2)
                .seed(Integer.toUnsignedLong(seed))
                .build();
    }

    /**
     * Makes the chunker.
     *
     * @return the chunker
     * @throws IllegalArgumentException naming a bad parameter and its range
     */
    public final Chunker build() {
        StringJoiner spec = new StringJoiner(",", profile + ":", "");
        parameters.forEach((name, value) -> spec.add(name + "=" + value));
        return Chunker.parse(spec.toString());
    }

    @SuppressWarnings("unchecked") // Every subclass is below, and passes itself as B.
    final B set(String name, long value) {
        parameters.put(name, value);
        return (B) this;
    }

    /**
     * Builds a profile with three sizes.
     *
     * @param <B> the builder's own type
     */
    public abstract static class Sized<B extends Sized<B>> extends ChunkerBuilder<B> {
        private Sized(String profile) {
            super(profile);
        }

        /**
         * Sets {@code min}.
         *
         * @param bytes the length that every chunk but the last reaches; at least 64
         * @return this builder
         */
        public B min(int bytes) {
            return set("min", bytes);
        }

        /**
         * Sets {@code avg}.
         *
         * @param bytes the length to aim for
         * @return this builder
         */
        public B avg(int bytes) {
            return set("avg", bytes);
        }

        /**
         * Sets {@code max}.
         *
         * @param bytes the length that no chunk exceeds
         * @return this builder
         */
        public B max(int bytes) {
            return set("max", bytes);
        }
    }

    /** Builds a profile that takes only sizes. */
    public static final class Plain extends Sized<Plain> {
        private Plain(String profile) {
            super(profile);
        }
    }

    /** Builds {@code kerf}. */
    public static final class Keyed extends Sized<Keyed> {
        private Keyed(String profile) {
            super(profile);
        }

        /**
         * Sets {@code key}.
         *
         * @param key any 64 bits; each key gives other cuts
         * @return this builder
         */
        public Keyed key(long key) {
            return set("key", key);
        }
    }

    /** Builds {@code fastcdc2016}. */
    public static final class Leveled extends Sized<Leveled> {
        private Leveled(String profile) {
            super(profile);
        }

        /**
         * Sets {@code level}.
         *
         * @param level how strongly lengths are drawn towards avg, from 0 to 3
         * @return this builder
         */
        public Leveled level(int level) {
            return set("level", level);
        }
    }

    /** Builds {@code fastcdc2020} or {@code fastcdc-go}. */
    public static final class Seeded extends Sized<Seeded> {
        private Seeded(String profile) {
            super(profile);
        }

        /**
         * Sets {@code level}.
         *
         * @param level how strongly lengths are drawn towards avg, from 0 to 3 (4 for {@code fastcdc-go})
         * @return this builder
         */
        public Seeded level(int level) {
            return set("level", level);
        }

        /**
         * Sets {@code seed}.
         *
         * @param seed the bits to flip in every entry of the gear table
         * @return this builder
         */
        public Seeded seed(long seed) {
            return set("seed", seed);
        }
    }

    /** Builds {@code rabin}. */
    public static final class Polynomial extends ChunkerBuilder<Polynomial> {
        private Polynomial(String profile) {
            super(profile);
        }

        /**
         * Sets {@code pol}.
         *
         * @param polynomial of degree 8 to 53, best from {@link io.kerf.hash.Polynomials}
         * @return this builder
         */
        public Polynomial polynomial(long polynomial) {
            return set("pol", polynomial);
        }

        /**
         * Sets {@code min}.
         *
         * @param bytes the length that every chunk but the last reaches; at least 64
         * @return this builder
         */
        public Polynomial min(int bytes) {
            return set("min", bytes);
        }

        /**
         * Sets {@code max}.
         *
         * @param bytes the length that no chunk exceeds
         * @return this builder
         */
        public Polynomial max(int bytes) {
            return set("max", bytes);
        }

        /**
         * Sets {@code bits}.
         *
         * @param bits how many low bits of the fingerprint are zero at a cut
         * @return this builder
         */
        public Polynomial bits(int bits) {
            return set("bits", bits);
        }
    }

    /** Builds {@code repmaxcdc}. */
    public static final class Horizon extends ChunkerBuilder<Horizon> {
        private Horizon(String profile) {
            super(profile);
        }

        /**
         * Sets {@code min}.
         *
         * @param bytes the length that every chunk but the last reaches; at least 64; all are shorter than twice this
         * @return this builder
         */
        public Horizon min(int bytes) {
            return set("min", bytes);
        }

        /**
         * Sets {@code horizon}.
         *
         * @param bytes how far beyond min to look for the best cut
         * @return this builder
         */
        public Horizon horizon(int bytes) {
            return set("horizon", bytes);
        }
    }

    /** Builds {@code ram}. */
    public static final class Windowed extends ChunkerBuilder<Windowed> {
        private Windowed(String profile) {
            super(profile);
        }

        /**
         * Sets {@code window}.
         *
         * @param bytes the length of the opening window
         * @return this builder
         */
        public Windowed window(int bytes) {
            return set("window", bytes);
        }

        /**
         * Sets {@code max}.
         *
         * @param bytes the length that no chunk exceeds
         * @return this builder
         */
        public Windowed max(int bytes) {
            return set("max", bytes);
        }
    }
}
