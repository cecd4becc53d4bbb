package io.kerf.cli.backup;

import io.kerf.backup.Repository;
import io.kerf.backup.read.Snapshots;
import io.kerf.backup.upkeep.Retention;
import io.kerf.cli.Json;
import io.kerf.cli.Kerf;
import io.kerf.store.ObjectId;
import java.io.IOException;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "forget",
        description = {
            "Drop snapshots, by name or by a policy.",
            "A policy judges the snapshots of each host and set of paths, or name of a stream, apart. Prune then frees the space."
        })
final class ForgetCommand extends ReportingCommand {
    private record Decision(ObjectId id, String time, String subject, boolean isKept, List<String> reasons) {}

    @Parameters(paramLabel = "SNAP", description = "The start of a snapshot's ID, or latest.")
    List<String> names = new ArrayList<>();

    @Mixin
    KeepOptions keep;

    @Option(
            names = {"-n", "--dry-run"},
            description = "Show what would happen to each snapshot and why, and change nothing.")
    boolean dryRun;

    @Override
    public Integer call() throws IOException {
        Optional<Retention> policy = keep.policy();
        if (policy.isPresent() != names.isEmpty()) {
            throw new IllegalArgumentException(
                    "name the snapshots to forget, or give a policy such as --keep-last 10, but not both");
        }
        List<Decision> decisions;
        List<ObjectId> dropped;
        try (Repository repository = open()) {
            Snapshots snapshots = Snapshots.of(repository);
            decisions = policy.isPresent() ? byPolicy(policy.get(), snapshots, repository) : byName(snapshots);
            dropped = decisions.stream()
                    .filter(decision -> !decision.isKept)
                    .map(Decision::id)
                    .toList();
            if (!dryRun && !dropped.isEmpty()) {
                repository.store().forget(dropped);
            }
        }
        report(decisions, dropped.size());
        return Kerf.DONE;
    }

    private List<Decision> byName(Snapshots snapshots) throws IOException {
        var decisions = new LinkedHashSet<Decision>();
        for (String name : names) {
            ObjectId id = snapshots.idOf(name);
            var label = snapshots.unreadable().containsKey(id)
                    ? null
                    : snapshots.find(name).label();
            decisions.add(new Decision(
                    id,
                    label == null ? "" : Times.show(label.time()),
                    label == null ? "" : label.subject().describe(),
                    false,
                    List.of("named")));
        }
        return List.copyOf(decisions);
    }

    private List<Decision> byPolicy(Retention policy, Snapshots snapshots, Repository repository) throws IOException {
        snapshots
                .unreadable()
                .keySet()
                .forEach(id ->
                        context().note("Snapshot " + id.brief() + " cannot be opened, so the policy leaves it alone."));
        var damaged = new LinkedHashSet<>(repository.store().damagedSnapshots());
        return policy.judge(snapshots.readable(), damaged, ZonedDateTime.now(ZoneId.systemDefault())).stream()
                .map(verdict -> new Decision(
                        verdict.snapshot().id(),
                        Times.show(verdict.snapshot().label().time()),
                        verdict.snapshot().label().host() + ":"
                                + verdict.snapshot().label().subject().describe(),
                        verdict.isKept(),
                        verdict.isKept() ? verdict.reasons() : List.of("no rule keeps it")))
                .toList();
    }

    private void report(List<Decision> decisions, int dropped) throws IOException {
        if (json) {
            context().out().json(Json.array(out -> {
                for (Decision decision : decisions) {
                    out.writeStartObject();
                    out.writeStringField("id", decision.id.toString());
                    out.writeBooleanField("kept", decision.isKept);
                    Json.strings(out, "reasons", decision.reasons);
                    out.writeEndObject();
                }
            }));
            return;
        }
        context()
                .out()
                .table(decisions.stream()
                        .map(one -> List.of(
                                one.isKept ? "keep" : "forget",
                                one.id.brief(),
                                one.time,
                                one.subject,
                                String.join(", ", one.reasons)))
                        .toList());
        context()
                .out()
                .line((dryRun ? "Would forget " : "Forgot ") + Counts.of(dropped, "snapshot") + "."
                        + (dryRun || dropped == 0 ? "" : " Run 'kerf prune' to free the space."));
    }
}
