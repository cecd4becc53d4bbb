package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.cli.KerfCommand;
import io.kerf.cli.report.Page;
import io.kerf.faas.policy.PolicySettings.Name;
import io.kerf.faas.sim.Simulator;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Profile;
import io.kerf.faas.trace.Trace;
import io.kerf.remote.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code kerf faas simulate}. */
@Command(
        name = "simulate",
        description = "Run a trace in virtual time, under one policy or several.",
        sortOptions = false)
final class SimulateCommand extends KerfCommand {
    @Mixin
    TraceOptions options;

    @Option(
            names = "--policy",
            paramLabel = "NAME",
            split = ",",
            description = "medes (the default), fixed, adaptive, several of them, or all.")
    List<String> policies = new ArrayList<>();

    @Option(names = "--nodes", paramLabel = "N", description = "How many nodes. Default: 1.")
    int nodes = 1;

    @Mixin
    TuningOptions tuning;

    @Option(names = "--json", description = "Print JSON: an object for one policy, and an array for several.")
    boolean json;

    @Override
    public Integer call() throws IOException {
        Settings file = tuning.file();
        List<Name> asked = asked(file);
        var clusters = new EnumMap<Name, Simulator.Cluster>(Name.class);
        for (Name policy : options.html == null ? asked : List.of(Name.values())) {
            clusters.put(policy, new Simulator.Cluster(tuning.control(file, policy), nodes, tuning.dedupPerBase(file)));
        }
        if (options.html != null) {
            Page.checkTarget(options.html);
        }
        Trace trace = options.read(warning -> context().error("warning: " + warning));
        List<Profile> profiles = options.costs().profiles(trace, options.actionNames());
        List<Outcome> outcomes = clusters.values().stream()
                .map(cluster -> Simulator.run(trace, profiles, cluster).outcome())
                .toList();
        String setting =
                Comparison.cluster(nodes, tuning.control(file, asked.getFirst()).capMb());
        List<Outcome> shown = outcomes.stream()
                .filter(outcome -> asked.contains(Name.parse(outcome.policy())))
                .toList();
        if (shown.getFirst().failed() > 0) {
            context()
                    .error("warning: " + shown.getFirst().failed()
                            + " calls failed: they need more than --memcap leaves");
        }
        new Comparison(options.path, trace, setting, shown).print(context().out(), json);
        if (options.html != null) {
            Files.writeString(options.html, new Comparison(options.path, trace, setting, outcomes).html("simulate"));
        }
        return Kerf.DONE;
    }

    private List<Name> asked(Settings file) {
        if (policies.stream().anyMatch(each -> each.strip().equalsIgnoreCase("all"))) {
            return List.of(Name.values());
        }
        return policies.isEmpty()
                ? List.of(tuning.policy(file, null))
                : policies.stream().map(each -> tuning.policy(file, each)).toList();
    }
}
