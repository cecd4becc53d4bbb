package io.kerf.faas.trace;

import io.kerf.faas.trace.Sheet.Row;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Objects;

/** Measured actions, from the smallest to the largest. */
public record Costs(List<Profile> measured) {
    private static final String ACTION = "action";
    private static final double MOST = 3_600_000;

    /** The figures that ship, which {@code ./bench policies costs} prints. */
    public static Costs standard() throws IOException {
        String name = "costs.csv";
        try (var sheet = new Sheet(Path.of(name), Objects.requireNonNull(Costs.class.getResourceAsStream(name)))) {
            return read(sheet);
        }
    }

    public static Costs read(Path file) throws IOException {
        try (var sheet = new Sheet(file)) {
            return read(sheet);
        }
    }

    /** One for each function: the named actions dealt out in turn, or with none named, by the function's size. */
    public List<Profile> profiles(Trace trace, List<String> actions) {
        List<Profile> named = actions.stream().map(this::named).toList();
        return trace.functions().stream()
                .map(function -> named.isEmpty() ? sized(function) : named.get(function.number() % named.size()))
                .toList();
    }

    private Profile named(String action) {
        return measured.stream()
                .filter(profile -> profile.action().equalsIgnoreCase(action))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("the costs have no action '" + action + "', only "
                        + String.join(
                                ", ", measured.stream().map(Profile::action).toList())
                        + "; give --costs a file that has it"));
    }

    /** Between the two nearest actions; past the largest, in proportion to it. None is smaller than the smallest. */
    private Profile sized(Trace.Function function) {
        double size = Math.max(function.memoryMb(), measured.getFirst().get(Cost.WARM_MB));
        Profile below = measured.stream()
                .filter(profile -> profile.get(Cost.WARM_MB) <= size)
                .toList()
                .getLast();
        Profile above = measured.stream()
                .filter(profile -> profile.get(Cost.WARM_MB) > size)
                .findFirst()
                .orElse(null);
        double from = below.get(Cost.WARM_MB);
        return Profile.of("", cost -> {
            if (cost == Cost.RUN_MS) {
                return function.runMillis();
            }
            return above == null
                    ? below.get(cost) * size / from
                    : below.get(cost)
                            + (above.get(cost) - below.get(cost)) * (size - from) / (above.get(Cost.WARM_MB) - from);
        });
    }

    private static Costs read(Sheet sheet) throws IOException {
        Row header = sheet.header(ACTION);
        var profiles = new ArrayList<Profile>();
        for (Row row = sheet.next(); row != null; row = sheet.next()) {
            row.requireWithin(header);
            var costs = new EnumMap<Cost, Double>(Cost.class);
            for (Cost cost : Cost.values()) {
                double value = row.decimal(header.require(cost.label()), cost.label());
                double least = cost == Cost.WARM_MB ? 1 : 0;
                if (value < least || value > MOST) {
                    throw row.problem(cost.label() + " must be from " + (int) least + " to " + (int) MOST);
                }
                costs.put(cost, value);
            }
            profiles.add(new Profile(row.cell(header.require(ACTION)), costs));
        }
        if (profiles.isEmpty()) {
            throw header.problem("no action follows the header");
        }
        profiles.sort(Comparator.comparingDouble(profile -> profile.get(Cost.WARM_MB)));
        return new Costs(profiles);
    }
}
