package io.kerf.cli.faas;

import io.kerf.remote.rpc.Address;
import io.kerf.text.Durations;
import io.kerf.text.Percentages;
import io.kerf.text.Sizes;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Locale;
import picocli.CommandLine.ITypeConverter;

/** Reads the values of options. */
final class Units {
    private Units() {}

    /** A bare number is seconds. */
    static final class Seconds implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            String number = text.strip().replaceFirst("(?<=\\d)\\h*s$", "");
            return number.matches("\\d{1,9}(\\.\\d{1,9})?")
                    ? Duration.ofMillis(new BigDecimal(number).movePointRight(3).longValue())
                    : Durations.parse(text);
        }
    }

    /** A bare number is milliseconds. */
    static final class Milliseconds implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            String number = text.strip().replaceFirst("(?<=\\d)\\h*ms$", "");
            return number.matches("\\d{1,9}(\\.\\d{1,9})?")
                    ? Duration.ofNanos(new BigDecimal(number).movePointRight(6).longValue())
                    : new Seconds().convert(text);
        }
    }

    /** As in OpenWhisk, a megabyte is 2^20 bytes, with or without its unit. */
    static final class Megabytes implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            String size = text.strip().toLowerCase(Locale.ROOT).replaceFirst("(?<=[kmgt])b$", "");
            return Math.clamp(Sizes.parse(size.matches("[\\d.]+") ? size + "m" : size) >> 20, 0, Integer.MAX_VALUE);
        }
    }

    /** A whole percentage, with or without its sign. */
    static final class Percent implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return (int) Percentages.parse(text);
        }
    }

    /** {@code HOST:PORT}, where a missing host is loopback. It is looked up only when it is used. */
    static final class HostAndPort implements ITypeConverter<Address> {
        @Override
        public Address convert(String text) {
            return Address.parse(text.strip().matches("\\d+") ? ":" + text.strip() : text);
        }
    }

    /** The same, looked up at once. */
    static final class ResolvedAddress implements ITypeConverter<InetSocketAddress> {
        @Override
        public InetSocketAddress convert(String text) {
            try {
                return new HostAndPort().convert(text).resolve();
            } catch (IOException e) {
                throw new IllegalArgumentException(e.getMessage(), e);
            }
        }
    }
}
