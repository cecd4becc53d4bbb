package io.kerf.cli.faas;

import io.kerf.cli.Kerf;
import io.kerf.cli.report.Page;
import io.kerf.faas.Language;
import io.kerf.faas.Status;
import io.kerf.faas.control.ControlSettings;
import io.kerf.faas.http.ApiClient;
import io.kerf.faas.policy.PolicySettings.Name;
import io.kerf.faas.replay.Replay;
import io.kerf.faas.sim.Simulator;
import io.kerf.faas.trace.Costs;
import io.kerf.faas.trace.Outcome;
import io.kerf.faas.trace.Profile;
import io.kerf.faas.trace.Trace;
import io.kerf.remote.settings.Settings;
import io.kerf.text.Durations;
import io.kerf.text.Failures;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code kerf faas replay}. */
@Command(name = "replay", description = "Send a trace to a live platform, in real time.", sortOptions = false)
final class ReplayCommand extends ClientCommand {
    @Mixin
    TraceOptions options;

    @Option(
            names = "--nodes",
            paramLabel = "N",
            description = "For the report's simulations: how many nodes share the platform's memory. Default: 1.")
    int nodes = 1;

    @Override
    public Integer call() throws IOException {
        if (options.html != null) {
            Page.checkTarget(options.html);
        }
        Trace trace = options.read(this::warn);
        Costs costs = options.costs();
        var sources = new ArrayList<Replay.Source>();
        for (Path file : options.actions) {
            Language language = DeployCommand.languageOf(file, "a replay takes only source files");
            sources.add(new Replay.Source(language, TextFile.text(file)));
        }
        ApiClient client = client();
        Status before = client.status();
        int capMb = (int) (before.capBytes() >> 20) / Math.max(1, nodes);
        List<Outcome> outcomes = options.html == null ? new ArrayList<>() : simulate(trace, costs, capMb);
        if (!before.sandboxes().isEmpty()) {
            warn("the platform already has " + sandboxes(before.sandboxes().size()) + ", whose memory counts too");
        }
        Outcome live = replay(new Replay(client, trace, this::warn), trace, sources, costs);
        String setting = Comparison.cluster(nodes, capMb);
        new Comparison(options.path, trace, setting, List.of(live))
                .print(context().out(), json);
        if (options.html != null) {
            outcomes.add(live);
            Files.writeString(options.html, new Comparison(options.path, trace, setting, outcomes).html("replay"));
        }
        return live.failed() == 0 ? Kerf.DONE : Kerf.FAILED;
    }

    private Outcome replay(Replay replay, Trace trace, List<Replay.Source> sources, Costs costs) throws IOException {
        Thread onInterrupt = new Thread(() -> {
            try {
                replay.close();
            } catch (IOException e) {
                warn("the replay's actions are left: " + Failures.describe(e));
            }
        });
        Runtime.getRuntime().addShutdownHook(onInterrupt);
        try (replay) {
            replay.deploy(sources, costs);
            if (trace.spanMillis() >= Duration.ofMinutes(1).toMillis()) {
                context().error("replaying takes " + Durations.format(Duration.ofMillis(trace.spanMillis())));
            }
            return replay.run();
        }
    }

    /** Each policy with the settings in the platform's file. */
    private List<Outcome> simulate(Trace trace, Costs costs, int capMb) throws IOException {
        List<Profile> profiles = costs.profiles(trace, options.actionNames());
        var tuning = new TuningOptions();
        tuning.capMb = Math.max(capMb, ControlSettings.LEAST_CAP_MB);
        Settings file = tuning.file(folder().path().resolve(SettingsFile.NAME));
        var outcomes = new ArrayList<Outcome>();
        for (Name policy : Name.values()) {
            var cluster = new Simulator.Cluster(tuning.control(file, policy), nodes, tuning.dedupPerBase(file));
            outcomes.add(Simulator.run(trace, profiles, cluster).outcome());
        }
        return outcomes;
    }
}
