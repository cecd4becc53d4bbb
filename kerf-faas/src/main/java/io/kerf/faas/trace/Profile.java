package io.kerf.faas.trace;

import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;

/** The costs of one function. {@code action} names the measured code that it runs, or is empty. */
public record Profile(String action, Map<Cost, Double> costs) {
    static Profile of(String action, ToDoubleFunction<Cost> value) {
        var costs = new EnumMap<Cost, Double>(Cost.class);
        for (Cost cost : Cost.values()) {
            costs.put(cost, value.applyAsDouble(cost));
        }
        return new Profile(action, costs);
    }

    public double get(Cost cost) {
        return Objects.requireNonNull(costs.get(cost));
    }

    public long bytes(Cost cost) {
        return Math.round(get(cost) * (1 << 20));
    }
}
