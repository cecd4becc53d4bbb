package io.kerf.cli.faas;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.faas.Action;
import io.kerf.faas.Activation;
import io.kerf.faas.Language;
import io.kerf.faas.SandboxState;
import io.kerf.faas.Status;
import io.kerf.testing.Eventually;
import io.kerf.testing.Shell;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A controller, three agents and Redis as real processes, each of which is killed while calls and folds go on. */
class ClusterFailureTest {
    private static final String COUNTER = """
            calls = 0
            def main(args):
                global calls
                calls += 1
                return {"calls": calls}
            """;

    @TempDir
    Path folder;

    private LocalCluster cluster;

    @Test
    void losingAnyPartCostsColdStartsAndNeverAWrongAnswerOrAHungRequest() throws Exception {
        try (var started = new LocalCluster(folder)) {
            cluster = started;
            cluster.client().deploy(action(Load.ACTION, Load.CODE));
            cluster.client().deploy(action("counter", COUNTER));
            String holder = foldAgainstOneBase();
            try (var load = new Load(cluster.client())) {
                load.awaitProgress();
                lose(holder, load);
                lose(busiest(), load);
                loseRedis(load);
                loseController(load);
                freeze(busiest(), load);
                assertThat(load.starts()).contains(SandboxState.COLD, SandboxState.DEDUP, SandboxState.WARM);
            }
        }
    }

    /** Returns the node that holds it. */
    private String foldAgainstOneBase() throws IOException {
        cluster.client().start(Load.ACTION, 1);
        cluster.client().foldAll();
        String holder = sandboxes().getFirst().node();
        Eventually.holds(
                "Redis has the base",
                () -> cluster.redis().command("hlen kerf:bases").equals("1"));
        // Sandboxes stay beside their base until its node is nearly full.
        while (sandboxes().stream().map(Status.Sandbox::node).distinct().count() < 3) {
            cluster.client().start(Load.ACTION, 1);
        }
        assertThat(cluster.client().foldAll().failures()).isEmpty();
        assertThat(sandboxes())
                .filteredOn(sandbox -> !sandbox.node().equals(holder))
                .allMatch(sandbox -> sandbox.state() == SandboxState.DEDUP);
        assertThat(cluster.client().status().bases()).hasSize(1);
        return holder;
    }

    private void lose(String agent, Load load) throws IOException {
        List<ProcessHandle> children =
                cluster.agent(agent).process().descendants().toList();
        assertThat(children).isNotEmpty();
        cluster.agent(agent).close();
        load.awaitProgress();
        assertOnlyCallsOnTheAgentFailed(agent, load);
        Eventually.holds(
                "no sandbox outlives its agent", () -> children.stream().noneMatch(LocalCluster::isRunning));
        cluster.restartAgent(agent);
    }

    /** Silence is worse than death: no connection breaks. */
    private void freeze(String agent, Load load) {
        long pid = cluster.agent(agent).process().pid();
        Shell.run(folder, "kill -STOP \"$1\"", pid);
        load.awaitProgress();
        Eventually.holds("it is given up", () -> cluster.controller().output().contains(agent + " has been silent"));
        load.awaitProgress();
        assertOnlyCallsOnTheAgentFailed(agent, load);

        Shell.run(folder, "kill -CONT \"$1\"", pid);
        Eventually.holds(
                "its sandboxes are back",
                () -> sandboxes().stream().anyMatch(it -> it.node().equals(agent)));
        load.awaitProgress();
        assertThat(load.takeFailures()).isEmpty();
    }

    private void loseRedis(Load load) throws IOException {
        cluster.redis().close();
        assertThatThrownBy(() -> cluster.client().deploy(action("late", COUNTER)))
                .hasMessageContaining("Redis");
        cluster.client().start(Load.ACTION, 1);
        load.awaitProgress();

        cluster.redis().restart();
        Eventually.holds(
                "Redis has the functions and a base again",
                () -> cluster.redis().command("hlen kerf:records:actions").equals("3")
                        && !cluster.redis().command("hlen kerf:bases").equals("0"));
        assertThat(load.takeFailures()).isEmpty();
    }

    private void loseController(Load load) throws IOException {
        assertThat(cluster.client().invoke("counter", "{}").result()).contains("1");
        List<String> before = sandboxes().stream()
                .filter(it -> it.action().equals("counter"))
                .map(Status.Sandbox::id)
                .toList();
        cluster.controller().close();
        cluster.startController();
        Eventually.holds("it is adopted", () -> sandboxes().stream().anyMatch(it -> before.contains(it.id())));
        Activation counted = cluster.client().invoke("counter", "{}");
        assertThat(counted.result()).contains("2");
        assertThat(counted.start()).isNotEqualTo(SandboxState.COLD);

        load.awaitProgress();
        assertThat(load.takeFailures()).allMatch(failure -> failure.matches("(nothing answers|the platform) at .*"));
        load.awaitProgress();
        assertThat(load.takeFailures()).isEmpty();
    }

    private static void assertOnlyCallsOnTheAgentFailed(String agent, Load load) {
        assertThat(load.takeFailures())
                .hasSizeLessThanOrEqualTo(2 * Load.CALLERS)
                .allMatch(failure -> failure.contains("agent " + agent + " was lost during the call"));
    }

    private String busiest() throws IOException {
        return sandboxes().stream()
                .collect(Collectors.groupingBy(
                        Status.Sandbox::node,
                        Collectors.summingInt(it -> it.state() == SandboxState.RUNNING ? 100 : 1)))
                .entrySet()
                .stream()
                .max(Map.Entry.comparingByValue())
                .orElseThrow()
                .getKey();
    }

    private List<Status.Sandbox> sandboxes() throws IOException {
        return cluster.client().status().sandboxes();
    }

    private static Action action(String name, String code) {
        return new Action("kerf", name, Language.PYTHON, code, "main", 32, 60_000);
    }
}
