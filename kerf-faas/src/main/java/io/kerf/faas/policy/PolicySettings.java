package io.kerf.faas.policy;

import com.fasterxml.jackson.annotation.JsonValue;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * A policy and its parameters.
 *
 * @param idleTime how long a sandbox stays warm without a request; for {@code ADAPTIVE}, until it has learned better
 * @param startBound the mean start time that the latency constraint keeps each function within
 */
public record PolicySettings(Name name, Constraint constraint, Duration idleTime, Duration startBound) {
    private static final Duration LONGEST = Duration.ofDays(366);

    public static final Duration DEFAULT_START_BOUND = Duration.ofMillis(100);
    public static final PolicySettings DEFAULT = of(Name.MEDES);

    /** The policies. */
    public enum Name {
        FIXED,
        ADAPTIVE,
        MEDES;

        public static Name parse(String text) {
            return choose(values(), text, "policy");
        }

        @JsonValue
        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }

        /** A purge costs far more than a fold, so it waits longer. */
        public Duration defaultIdleTime() {
            return Duration.ofMinutes(this == MEDES ? 1 : 10);
        }
    }

    /** What {@code MEDES} keeps to, while it makes the other as small as it can. */
    public enum Constraint {
        LATENCY,
        MEMORY;

        public static Constraint parse(String text) {
            return choose(values(), text, "constraint");
        }
    }

    public PolicySettings {
        if (idleTime.isNegative() || idleTime.compareTo(LONGEST) > 0) {
            throw new IllegalArgumentException("idletime must be from 0 to a year");
        }
        if (startBound.isNegative() || startBound.compareTo(LONGEST) > 0) {
            throw new IllegalArgumentException("startbound must be from 0 to a year");
        }
    }

    public static PolicySettings of(Name name) {
        return new PolicySettings(name, Constraint.LATENCY, name.defaultIdleTime(), DEFAULT_START_BOUND);
    }

    public Policy create() {
        return name == Name.MEDES ? new Medes(this) : new KeepAlive(idleTime.toMillis(), name == Name.ADAPTIVE);
    }

    private static <T extends Enum<T>> T choose(T[] choices, String text, String what) {
        List<String> names = Arrays.stream(choices)
                .map(each -> each.name().toLowerCase(Locale.ROOT))
                .toList();
        int index = names.indexOf(text.strip().toLowerCase(Locale.ROOT));
        if (index < 0) {
            throw new IllegalArgumentException("'" + text + "' is no " + what + "; use " + String.join(", ", names));
        }
        return choices[index];
    }
}
