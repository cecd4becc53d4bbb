package io.kerf.remote.settings;

import io.kerf.text.Durations;
import io.kerf.text.Sizes;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.tomlj.TomlArray;

/**
 * One key of a settings file.
 *
 * @param standard the default: a String, a Long, a Boolean or a List of strings
 * @param parser takes such a value, and throws IllegalArgumentException with what is wrong with it
 */
public record Setting<T>(String key, Object standard, String comment, Function<Object, T> parser) {
    public static <T> Setting<T> text(String key, String standard, String comment, Function<String, T> parser) {
        return new Setting<>(key, standard, comment, value -> parser.apply(textOf(value)));
    }

    public static Setting<Boolean> flag(String key, boolean standard, String comment) {
        return new Setting<>(key, standard, comment, value -> {
            if (value instanceof Boolean flag) {
                return flag;
            }
            throw new IllegalArgumentException("must be true or false, without quotes");
        });
    }

    public static Setting<Integer> number(String key, long standard, int least, int most, String comment) {
        return new Setting<>(key, standard, comment, value -> {
            if (value instanceof Long number && number >= least && number <= most) {
                return number.intValue();
            }
            throw new IllegalArgumentException("must be a whole number from " + least + " to " + most);
        });
    }

    /** A number of bytes, or a text such as "8MiB". */
    public static Setting<Long> size(String key, String standard, String least, String most, String comment) {
        return new Setting<>(key, standard, comment, value -> {
            long bytes = value instanceof Long number ? number : Sizes.parse(textOf(value));
            if (bytes < Sizes.parse(least) || bytes > Sizes.parse(most)) {
                throw new IllegalArgumentException("must be from " + least + " to " + most);
            }
            return bytes;
        });
    }

    public static Setting<Duration> duration(String key, String standard, String least, String most, String comment) {
        return text(key, standard, comment, text -> {
            Duration duration = Durations.parse(text);
            if (duration.compareTo(Durations.parse(least)) < 0 || duration.compareTo(Durations.parse(most)) > 0) {
                throw new IllegalArgumentException("must be from " + least + " to " + most);
            }
            return duration;
        });
    }

    /** A list of texts, empty by default. */
    public static <T> Setting<List<T>> list(String key, String comment, Function<String, T> parser) {
        return new Setting<>(key, List.of(), comment, value -> {
            if ((value instanceof TomlArray array ? array.toList() : value) instanceof List<?> items) {
                return items.stream().map(Setting::textOf).map(parser).toList();
            }
            throw new IllegalArgumentException("must be a list, like [\"a\", \"b\"]");
        });
    }

    private static String textOf(Object value) {
        if (value instanceof String text) {
            return text;
        }
        throw new IllegalArgumentException("must be a text in quotes");
    }
}
