package io.kerf.cli.faas;

import io.kerf.text.Durations;
import io.kerf.text.Percentages;
import io.kerf.text.Sizes;
import java.math.BigDecimal;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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

    /** {@code HOST:PORT}, where a missing host is loopback. */
    static final class Address implements ITypeConverter<InetSocketAddress> {
        private static final Pattern FORM = Pattern.compile("(?:(\\[.+]|[^:]*):)?(\\d{1,5})");

        @Override
        public InetSocketAddress convert(String text) {
            Matcher parts = FORM.matcher(text.strip());
            if (!parts.matches() || Integer.parseInt(parts.group(2)) > 65_535) {
                throw new IllegalArgumentException("'" + text + "' is not an address; write it like 127.0.0.1:3233");
            }
            String host = parts.group(1) == null || parts.group(1).isEmpty() ? "127.0.0.1" : parts.group(1);
            var address = new InetSocketAddress(host, Integer.parseInt(parts.group(2)));
            if (address.isUnresolved()) {
                throw new IllegalArgumentException("the host '" + host + "' is unknown");
            }
            return address;
        }
    }
}
